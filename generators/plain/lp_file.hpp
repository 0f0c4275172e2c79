#pragma once

#include "generators/plain/plain_lp.hpp"

namespace bqbench::plain {

/// Reads CPLEX LP format. CoinUtils has a reader, but its errors name no line, it prints, and it
/// can hang on a file that lacks its end.
PlainLpFile read_lp(const std::filesystem::path& file, std::optional<bool> maximize);

}  // namespace bqbench::plain
