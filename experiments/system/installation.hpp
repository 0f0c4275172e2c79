#pragma once

#include <filesystem>
#include <string>
#include <vector>

/// The program's own files, found from its location, so that an installed tree can be moved.
/// The build tree has the same layout.
namespace bqbench::installation {

std::filesystem::path program();
/// Exists only in a build with SimGrid.
std::filesystem::path simulator();
/// Holds `specs`, `platforms`, `problems`, `example` and `python`.
std::filesystem::path data();
/// The interpreter that BQBENCH_PYTHON names, or else those to try in turn.
std::vector<std::string> python_candidates();

/// The file `name`, or else the one of that `kind` ("spec" or "platform") that the program ships.
/// Throws InputError, which suggests the nearest name.
std::filesystem::path find_shipped(const std::string& kind, const std::string& name,
                                   const std::string& extension);

/// The source's commit, with "-dirty" after it if there were changes.
const char* commit();

}  // namespace bqbench::installation
