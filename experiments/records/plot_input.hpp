#pragma once

#include <string>
#include <vector>

namespace bqbench {

/// What the plots get in place of the files: JSON with every field of each checked result in
/// "files", and in "notes" what was left out. A folder stands for the results in it, and a file
/// that is named twice is read once. Throws InputError.
std::string plot_input(const std::vector<std::string>& paths);

}  // namespace bqbench
