#pragma once

#include <string>
#include <vector>

#include "experiments/worker/instance_spec.hpp"

namespace bqbench {

/// The problems that a table lists, or all in a folder and below it; see docs/studies.md. Each has
/// a name of its own. Throws InputError for a bad table, but a folder's problem whose files cannot
/// be matched only gets its `trouble`.
std::vector<InstanceSpec> problems_in(const std::vector<std::string>& paths);

}  // namespace bqbench
