#include "experiments/records/loose_json.hpp"

#include <algorithm>

#include "generators/text/json_file.hpp"
#include "generators/text/words.hpp"

namespace bqbench {
namespace {

constexpr std::size_t kEscapeLength = 6;  // \uD800

/// Whether `text` starts with the escape of a surrogate whose second digit is among these.
bool starts_with_surrogate(std::string_view text, std::string_view digits) {
  return text.size() >= kEscapeLength && (text.starts_with("\\ud") || text.starts_with("\\uD")) &&
         digits.find(text[3]) != std::string_view::npos;
}

/// Moves the string that `text` starts with to `strict`.
void take_string(std::string_view& text, std::string& strict) {
  constexpr std::string_view kHigh = "89abAB";
  constexpr std::string_view kLow = "cdefCDEF";
  std::size_t length = 1;
  do {
    strict += text.substr(0, length);
    text.remove_prefix(std::min(length, text.size()));
    length = text.starts_with('\\') ? 2 : text.find_first_of("\\\"");
    const bool high = starts_with_surrogate(text, kHigh);
    if (high && starts_with_surrogate(text.substr(kEscapeLength), kLow)) {
      length = 2 * kEscapeLength;
    } else if (high || starts_with_surrogate(text, kLow)) {
      strict += "\\ufffd";
      text.remove_prefix(kEscapeLength);
      length = 0;
    }
  } while (!text.empty() && !text.starts_with('"'));
  strict += text.substr(0, 1);
  text.remove_prefix(std::min<std::size_t>(1, text.size()));
}

std::string strict_json(std::string_view text) {
  std::string strict;
  while (!text.empty()) {
    if (text.starts_with('"')) {
      take_string(text, strict);
      continue;
    }
    const std::string_view comment_end = text.starts_with("//") ? "\n" : "*/";
    const bool comment = text.starts_with("//") || text.starts_with("/*");
    const std::size_t length =
        comment ? text.find(comment_end, 2) : text.find_first_of("\"/,:[]{} \t\n");
    const std::string_view word = text.substr(0, std::max<std::size_t>(length, 1));
    // Only a number that is not finite has an n in it.
    const bool not_finite = word.find_first_of("nN") != std::string_view::npos && parse_real(word);
    strict += not_finite ? '"' + std::string(word) + '"' : word;
    text.remove_prefix(word.size());
  }
  return strict;
}

}  // namespace

Json read_loose_json(const std::filesystem::path& file) {
  return parse_json(strict_json(read_json_text(file)), file, "benchmarks");
}

}  // namespace bqbench
