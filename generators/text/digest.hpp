#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace bqbench {

/// Sixteen hexadecimal digits that change with the files' text, and not with their names, encoding,
/// packing or line ends. Results store it, so it must stay as it is. Throws InputError.
std::string text_digest(const std::vector<std::filesystem::path>& files);

}  // namespace bqbench
