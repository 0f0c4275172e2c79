#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "solvers/backends/registry.hpp"

namespace bqbench {

struct ConformanceCase {
  std::string name;
  TreeShape shape;
  Split split = {};
  bool sparse = false;  ///< banded blocks, of which every other scenario shares one copy
  std::uint64_t seed = 1;
  bool linking_rows = false;  ///< with a U in most nodes, of several patterns
};

struct ConformanceResult {
  enum class Outcome { passed, failed, skipped };
  Outcome outcome = Outcome::passed;
  std::string detail;
};

/// Regular and ragged trees of depths 1 to 6, with 1x1, square, wide and sparse blocks.
std::vector<ConformanceCase> conformance_cases();
/// Those, and if the back-end takes linking rows, the same again with some.
std::vector<ConformanceCase> conformance_cases(const BackendInfo& info);

/// Factorizes for several D and solves for several b, against a dense solve; a D with a NaN comes
/// in between. Collective, and the result is the same on all ranks.
///
/// The backward error must be at most 1e-13. With square blocks, whose Gram matrices may be nearly
/// singular though A D A^T is not, that holds after refinement, and 1e-8 before.
ConformanceResult check_conformance(const BackendInfo& info, const ConformanceCase& test,
                                    const Communicator& comm);

}  // namespace bqbench
