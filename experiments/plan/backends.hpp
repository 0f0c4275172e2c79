#pragma once

#include <string>
#include <vector>

#include "experiments/plan/settings.hpp"

namespace bqbench {

/// The names that the setting "backend" lists, checked, with "all" written out.
std::vector<std::string> backends_of(const Settings& settings, const std::string& fallback);

bool can_simulate(const std::string& backend);

}  // namespace bqbench
