#pragma once

#include <string>
#include <vector>

namespace bqbench {

/// What the plots get in place of the files: JSON with every field of each checked result in
/// "files", and in "notes" what was left out. A folder stands for the results in it, and a file
/// that is named twice is read once. Throws InputError.
/// The Python package's rows do without the absent fields, which would read as zeros.
std::string plot_input(const std::vector<std::string>& paths, bool with_absent);

}  // namespace bqbench
