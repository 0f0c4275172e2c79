#pragma once

#include <fmt/format.h>

#include <cstddef>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "solvers/model/errors.hpp"

namespace bqbench {

/// Walks through the lines of a text file that are not blank, and splits each into words.
/// The views that it returns last as long as it does.
class LineReader {
 public:
  explicit LineReader(std::filesystem::path file);
  LineReader(const LineReader&) = delete;
  LineReader& operator=(const LineReader&) = delete;

  /// False at the end of the file.
  bool next();
  /// Starts again before the first line.
  void rewind() { position_ = line_number_ = 0; }

  [[nodiscard]] const std::filesystem::path& file() const { return file_; }
  [[nodiscard]] std::size_t bytes() const { return text_.size(); }
  [[nodiscard]] std::size_t line_number() const { return line_number_; }
  [[nodiscard]] std::string_view line() const { return line_; }
  [[nodiscard]] std::span<const std::string_view> words() const { return words_; }
  /// Whether the file stops right after this line's last word, which may then lack its end.
  [[nodiscard]] bool stops_in_word() const { return stops_in_word_ && position_ == text_.size(); }

  /// `parse_real`, failing on anything but a number or an infinity.
  [[nodiscard]] double real(std::string_view word) const;

  /// Throws an InputError that starts with "file:line: ".
  template <class... Args>
  [[noreturn]] void fail(fmt::format_string<Args...> cause, Args&&... args) const {
    throw error_at(line_number_, fmt::format(cause, std::forward<Args>(args)...));
  }
  /// Line 0 stands for the file as a whole.
  [[nodiscard]] InputError error_at(std::size_t line, std::string_view cause) const;

 private:
  std::filesystem::path file_;
  std::string text_;
  bool stops_in_word_;
  std::size_t position_ = 0;
  std::size_t line_number_ = 0;
  std::string_view line_;
  std::vector<std::string_view> words_;
};

}  // namespace bqbench
