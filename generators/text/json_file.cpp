#include "generators/text/json_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <sstream>
#include <string>
#include <vector>

#include "generators/text/text_file.hpp"
#include "generators/text/words.hpp"
#include "solvers/model/errors.hpp"
#include "solvers/model/limits.hpp"

namespace bqbench {
namespace {

/// A first pass that builds nothing. The library itself takes any depth, and keeps the last of two
/// equal keys.
class JsonChecker final : public nlohmann::json::json_sax_t {
 public:
  JsonChecker(const std::filesystem::path& file, const std::string& text, std::string_view lenient)
      : file_(file), text_(text), stream_(text), lenient_(lenient) {}

  /// Returns the places of the closing quotes of the keys that repeat, and may.
  std::vector<std::size_t> run() {
    nlohmann::json::sax_parse(stream_, this, nlohmann::json::input_format_t::json, /*strict=*/true,
                              /*ignore_comments=*/true);
    return repeats_;
  }

  bool null() override { return true; }
  bool boolean(bool) override { return true; }
  bool number_integer(number_integer_t) override { return true; }
  bool number_unsigned(number_unsigned_t) override { return true; }
  bool number_float(number_float_t, const string_t&) override { return true; }
  bool string(string_t&) override { return true; }
  bool binary(binary_t&) override { return true; }
  bool start_object(std::size_t) override { return open(); }
  bool start_array(std::size_t) override { return open(); }
  bool end_object() override { return close(); }
  bool end_array() override { return close(); }

  bool key(string_t& name) override {
    if (keys_.size() == 1) in_lenient_ = !lenient_.empty() && name == lenient_;
    if (keys_.back().insert(name).second) return true;
    if (keys_.size() == 1 || !in_lenient_) {
      fail(position(), fmt::format("the key {} appears twice", quote(name)));
    }
    repeats_.push_back(position() - 1);
    return true;
  }

  bool parse_error(std::size_t at, const std::string&,
                   const nlohmann::json::exception& error) override {
    if (at > text_.size() && !keys_.empty()) fail(at, "the JSON is cut short");
    if (const char* cause = common_mistake(at, error.what()))
      fail(at, fmt::format("invalid JSON: {}", cause));
    // The library's message starts with its own error number and position.
    const std::string_view message = error.what();
    const std::size_t dash = message.find(" - ");
    const std::size_t cause = dash == std::string_view::npos ? message.find("] ") + 2 : dash + 3;
    fail(at, "invalid JSON: " + printable(message.substr(cause, 200)));
  }

 private:
  /// Null unless the parser stopped at something that other languages allow.
  [[nodiscard]] const char* common_mistake(std::size_t bytes_read, const char* message) const {
    const std::size_t last = std::clamp<std::size_t>(bytes_read, 1, text_.size()) - 1;
    const std::string_view rest = std::string_view(text_).substr(last);
    const std::size_t before = std::string_view(text_).substr(0, last).find_last_not_of(" \t\n");
    if ((rest[0] == ']' || rest[0] == '}') && before < last && text_[before] == ',') {
      return "a comma before a closing bracket";
    }
    if (rest.starts_with("NaN") || rest.starts_with("Infinity"))
      return "NaN and Infinity are not numbers in JSON";
    if (std::string_view(message).find("ill-formed UTF-8") != std::string_view::npos) {
      return "this is not Unicode; save it as UTF-8";
    }
    return rest[0] == '\'' ? "text needs double quotes" : nullptr;
  }

  bool open() {
    if (keys_.size() == kMaxJsonDepth) {
      fail(position(), fmt::format("the JSON is nested more than {} deep", kMaxJsonDepth));
    }
    keys_.emplace_back();
    return true;
  }

  bool close() {
    keys_.pop_back();
    return true;
  }

  std::size_t position() { return static_cast<std::size_t>(stream_.tellg()); }

  [[noreturn]] void fail(std::size_t bytes_read, std::string_view cause) const {
    const std::size_t last = std::clamp<std::size_t>(bytes_read, 1, text_.size()) - 1;
    const auto line = std::count(text_.begin(), text_.begin() + last, '\n') + 1;
    throw InputError(fmt::format("{}:{}: {}", file_.string(), line, cause));
  }

  const std::filesystem::path& file_;
  const std::string& text_;
  std::istringstream stream_;
  std::vector<std::set<std::string>> keys_;  // of each open object or array
  std::string_view lenient_;
  bool in_lenient_ = false;
  std::vector<std::size_t> repeats_;
};

/// Some writers spell 16 as 16.0.
void spell_whole_numbers_alike(nlohmann::json& value) {
  constexpr double kLargestExact = 0x1p53;
  if (value.is_structured()) {
    for (nlohmann::json& part : value) spell_whole_numbers_alike(part);
  } else if (value.is_number_float()) {
    const double number = value;
    if (std::abs(number) <= kLargestExact && std::trunc(number) == number) {
      value = static_cast<std::int64_t>(number);
    }
  }
}

}  // namespace

// Small values take many times the bytes of their text, and the library needs memory even to give
// up. A list of n values peaks at 3 n of 16 bytes as it grows; a key or a container takes as much.
std::string read_json_text(const std::filesystem::path& file) {
  std::string text = read_text(file, kMaxJsonBytes);
  if (text.size() < 1 << 20) return text;
  const auto marks = std::ranges::count_if(
      text, [](char c) { return c == ',' || c == ':' || c == '[' || c == '{'; });
  if (48 * static_cast<double>(marks) > memory_limit().room()) throw out_of_memory(file);
  return text;
}

nlohmann::json read_json(const std::filesystem::path& file) {
  return parse_json(read_json_text(file), file);
}

nlohmann::json parse_json(std::string text, const std::filesystem::path& file,
                          std::string_view lenient) {
  if (text.find_first_not_of(" \t\n") == std::string::npos) {
    throw InputError(fmt::format("{}: is empty, and should hold JSON", file.string()));
  }
  return within_memory(file, [&] {
    // A repeated key gets another name, by a space at its end.
    std::string renamed;
    std::size_t done = 0;
    for (const std::size_t end : JsonChecker(file, text, lenient).run()) {
      renamed.append(text, done, end - done).push_back(' ');
      done = end;
    }
    text.replace(0, done, renamed);
    auto value =
        nlohmann::json::parse(text, nullptr, /*allow_exceptions=*/true, /*ignore_comments=*/true);
    spell_whole_numbers_alike(value);
    return value;
  });
}

}  // namespace bqbench
