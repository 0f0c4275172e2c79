#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "generators/smps/changes.hpp"

namespace bqbench::smps {

/// An INDEP entry or a block, independent of all others.
struct Distribution {
  std::string name;
  std::size_t line = 0;
  int stage = 0;  ///< in which the outcome becomes known; in earlier ones all outcomes agree
  std::vector<double> probabilities = {};
  std::vector<Changes> outcomes = {};

  /// The first stage in which two outcomes differ; the largest int if none do.
  [[nodiscard]] int first_random_stage(const Core& core) const;
};

}  // namespace bqbench::smps
