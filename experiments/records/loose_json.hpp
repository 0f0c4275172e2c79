#pragma once

#include <filesystem>

#include "experiments/records/json.hpp"

namespace bqbench {

/// `read_json`, with what benchmark programs and scripts write though JSON forbids it:
/// - NaN and infinity, as C or JavaScript spell them, become strings;
/// - half a surrogate pair becomes U+FFFD;
/// - under "benchmarks", where a user's counter may repeat a key, the first value holds.
Json read_loose_json(const std::filesystem::path& file);

}  // namespace bqbench
