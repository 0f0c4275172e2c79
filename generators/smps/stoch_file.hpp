#pragma once

#include <filesystem>
#include <vector>

#include "generators/smps/distribution.hpp"
#include "generators/smps/scenario_tree.hpp"
#include "solvers/model/limits.hpp"

namespace bqbench::smps {

/// The problem's tree is the product of the scenarios and all distributions.
struct Randomness {
  ScenarioTree scenarios;  ///< a single path if the file has none
  std::vector<Distribution> distributions = {};
  Names scenario_names = {};  ///< by leaf of `scenarios`; none if the file has none
};

/// Probabilities are scaled to sum to one. Marks the core's random coefficients.
Randomness read_stoch(const std::filesystem::path& file, Core& core, const Periods& periods,
                      const MemoryLimit& memory, Commentary& commentary);

}  // namespace bqbench::smps
