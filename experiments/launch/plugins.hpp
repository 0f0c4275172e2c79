#pragma once

#include <string>
#include <vector>

#include "solvers/backends/registry.hpp"

namespace bqbench {

/// The plug-ins that BQBENCH_PLUGINS lists, between colons. Child processes inherit it.
std::vector<std::string> plugin_paths();

/// Adds to that list. Call it before `program_backends`.
void add_plugins(const std::vector<std::string>& paths);

/// The built-in back-ends and those of the plug-ins.
const Registry& program_backends();

}  // namespace bqbench
