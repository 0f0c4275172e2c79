#pragma once

#include <optional>
#include <span>
#include <vector>

#include "solvers/model/tree.hpp"

namespace bqbench::simd {

enum class Kernel {
  lanes,  ///< leaves of one shape share each vector
  block,  ///< one node at a time, with vectors along its columns
  blas,   ///< one node at a time, by BLAS and LAPACK
};

/// Which kernel takes each node of one wave, by its index in `Tree::nodes()`.
struct WavePlan {
  /// Each is one to `lanes` leaves of one shape.
  std::vector<std::span<const int>> batches;
  /// In the order of the tree.
  std::vector<int> singles;
  /// What `batches` points into.
  std::vector<int> leaves;
};

/// One for each wave. `forced` overrides the choice for every node that it can take.
std::vector<WavePlan> plan_waves(const Tree& tree, int lanes, std::optional<Kernel> forced);

/// Whether a node that is in no batch goes to BLAS.
bool prefers_blas(const Node& node, int lanes, std::optional<Kernel> forced);

}  // namespace bqbench::simd
