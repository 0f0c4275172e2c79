#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bqbench {

// Nothing here depends on the locale.

/// The whole word as a number, also as Fortran writes them: +1., 1.5D3, 1.5-103. "inf" and "nan"
/// count. A magnitude out of range becomes infinite or zero.
std::optional<double> parse_real(std::string_view word);

/// The whole word as an integer, also when written as a real: 3.0, 1e3.
std::optional<std::int64_t> parse_integer(std::string_view word);

/// These change ASCII letters alone.
std::string upper_case(std::string_view text);
std::string lower_case(std::string_view text);

/// Without the spaces and tabs at its ends.
std::string_view trimmed(std::string_view text);

/// The parts between separators, trimmed. Empty ones count.
std::vector<std::string> split_at(std::string_view text, char separator);

/// With every `old` replaced.
std::string replaced(std::string text, std::string_view old, std::string_view fresh);

/// Valid UTF-8 without control characters: any other byte becomes \xNN.
std::string printable(std::string_view text);

/// A user's word for a message: printable, cut if long, in single quotes.
std::string quote(std::string_view word);

}  // namespace bqbench
