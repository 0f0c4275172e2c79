#pragma once

#include <filesystem>

namespace bqbench::smps {

/// Whether this is a .mps or .lp file that no time or stoch file in its folder goes with.
bool stands_alone(const std::filesystem::path& file);

}  // namespace bqbench::smps
