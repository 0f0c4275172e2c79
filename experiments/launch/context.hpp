#pragma once

#include <string>

#include "experiments/records/context.hpp"

namespace bqbench {

/// This build on this machine.
Context current_context(const std::string& command_line);

}  // namespace bqbench
