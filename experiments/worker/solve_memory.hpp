#pragma once

#include <span>
#include <vector>

#include "solvers/backends/registry.hpp"

namespace bqbench {

/// The forecast of a whole solve's peak memory, over all ranks.
double solve_bytes(const BackendInfo& solver, std::span<const StageSize> stages);

/// Of a tree that is built. Collective.
std::vector<StageSize> stage_sizes(const Tree& tree);

}  // namespace bqbench
