#pragma once

#include <string>

#include "experiments/records/context.hpp"

namespace bqbench {

/// This build on this machine. A launcher binds each rank to a core, so a rank asks for the cores
/// of the `whole_host`.
Context current_context(const std::string& command_line, bool whole_host = false);

}  // namespace bqbench
