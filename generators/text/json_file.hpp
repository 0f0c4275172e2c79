#pragma once

#include <cstddef>
#include <filesystem>
#include <nlohmann/json.hpp>
#include <string>

namespace bqbench {

inline constexpr std::size_t kMaxJsonBytes = std::size_t{256} << 20;
inline constexpr std::size_t kMaxJsonDepth = 64;

/// `read_text`, which also refuses JSON whose values cannot fit the memory.
std::string read_json_text(const std::filesystem::path& file);

/// Parses `read_json_text(file)`, which may have // and /* */ comments. Throws InputError, with the
/// file, line and cause, if the JSON is empty, broken, over the limits above, or has a key twice in
/// one object. A whole number is an integer, even if it is written 16.0.
nlohmann::json read_json(const std::filesystem::path& file);

/// The same for text that was read from `file` already. Within the top-level member `lenient`, a
/// key may repeat, and its first value holds.
nlohmann::json parse_json(std::string text, const std::filesystem::path& file,
                          std::string_view lenient = {});

}  // namespace bqbench
