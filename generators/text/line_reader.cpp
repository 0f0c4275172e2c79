#include "generators/text/line_reader.hpp"

#include <fmt/format.h>
#include <cmath>

#include "generators/text/text_file.hpp"
#include "generators/text/words.hpp"

namespace bqbench {
namespace {

/// Text pasted from a web page has no-break spaces between its words.
std::string with_plain_spaces(std::string text) {
  constexpr std::string_view kNoBreak = "\xC2\xA0";
  std::size_t kept = text.find(kNoBreak);
  if (kept == std::string::npos) return text;
  for (std::size_t at = kept; at < text.size(); ++at) {
    if (std::string_view(text).substr(at).starts_with(kNoBreak)) text[++at] = ' ';
    text[kept++] = text[at];
  }
  text.resize(kept);
  return text;
}

bool is_blank(char letter) {
  return static_cast<unsigned char>(letter) <= ' ';
}

}  // namespace

LineReader::LineReader(std::filesystem::path file)
    : file_(std::move(file)),
      text_(with_plain_spaces(read_text(file_))),
      stops_in_word_(!text_.empty() && !is_blank(text_.back())) {
  if (!text_.empty() && text_.back() != '\n') text_ += '\n';
}

bool LineReader::next() {
  words_.clear();
  while (words_.empty() && position_ < text_.size()) {
    const char* const start = text_.data() + position_;
    const char* at = start;
    while (*at != '\n') {
      if (is_blank(*at)) {
        ++at;
        continue;
      }
      const char* const word = at;
      while (!is_blank(*at)) ++at;
      words_.emplace_back(word, at);
    }
    line_ = {start, at};
    position_ += line_.size() + 1;
    ++line_number_;
  }
  return !words_.empty();
}

double LineReader::real(std::string_view word) const {
  const std::optional<double> value = parse_real(word);
  if (!value || std::isnan(*value)) {
    const bool comma = word.find(',') != std::string_view::npos;
    fail("{} is not a number{}", quote(word),
         comma ? "; write a decimal point, and no thousands separator" : "");
  }
  return *value;
}

InputError LineReader::error_at(std::size_t line, std::string_view cause) const {
  if (line == 0) return InputError(fmt::format("{}: {}", file_.string(), cause));
  return InputError(fmt::format("{}:{}: {}", file_.string(), line, cause));
}

}  // namespace bqbench
