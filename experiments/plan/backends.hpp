#pragma once

#include <string>
#include <vector>

#include "experiments/plan/settings.hpp"
#include "solvers/backends/registry.hpp"

namespace bqbench {

/// False for auto and for outside solvers, which take whole solves only.
bool is_backend(const std::string& name);

/// The names that the setting "backend" lists, checked, with "all" written out.
std::vector<std::string> backends_of(const Settings& sweep, const std::string& fallback);

/// The limits and the cost of a back-end, or of another way to solve whole LPs.
BackendInfo solver_info(const std::string& name);

/// Why that cannot run such a case here; empty if it can.
std::string solver_refusal(const std::string& name, int stages, int ranks);

bool can_simulate(const std::string& backend);

/// Outside programs cannot be.
bool can_trace(const std::string& backend);

}  // namespace bqbench
