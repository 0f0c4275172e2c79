#pragma once

#include <fmt/format.h>

#include <filesystem>
#include <functional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "generators/smps/remarks.hpp"
#include "generators/text/line_reader.hpp"

namespace bqbench::smps {

using Fields = std::span<const std::string_view>;

/// An error that no other layout of the fields can mend.
class TooLarge : public InputError {
 public:
  explicit TooLarge(const InputError& error) : InputError(error) {}
};

/// The layout that all three files share: section headers, each followed by data records.
class Records {
 public:
  /// `sections` are the headers that this kind of file may have, besides ENDATA.
  Records(const std::filesystem::path& file, std::vector<std::string> sections);

  /// Runs `parse` with each layout until one fits, and adds that run's remarks to `commentary`.
  /// If none does, throws the error of the run that got furthest.
  void parse_in_any_layout(const std::function<void()>& parse, Commentary& commentary);

  /// Moves to the next header or data record. False at ENDATA, or at the end of the file.
  bool next();

  [[nodiscard]] bool at_header() const { return at_header_; }
  /// The latest header's keyword, as `standard_keyword` spells it.
  [[nodiscard]] const std::string& section() const { return section_; }
  [[nodiscard]] Fields fields() const { return fields_; }
  [[nodiscard]] const LineReader& lines() const { return lines_; }
  /// The comment lines before ROWS, in upper case and without blanks.
  [[nodiscard]] const std::string& opening_comments() const { return opening_comments_; }

  /// Whether the record starts after the columns that fixed format has for its first name.
  [[nodiscard]] bool has_blank_name() const;
  /// The fields. Those after the first `count` are dropped with a warning, if the layout allows.
  Fields without_extras(std::size_t count);

  /// After `next` has returned false.
  [[nodiscard]] bool lacks_endata() const { return section_ != "ENDATA"; }
  /// Throws "the file is cut short: it ends without ENDATA", and then `sign`.
  [[noreturn]] void fail_as_cut_short(std::string_view sign = {}) const;

  /// Fails with "expected `what`" unless `condition` holds.
  void expect(bool condition, std::string_view what) const;

  template <class... Args>
  void warn(fmt::format_string<Args...> format, Args&&... args) {
    warn_at(lines_.line_number(), format, std::forward<Args>(args)...);
  }
  template <class... Args>
  void warn_at(std::size_t line, fmt::format_string<Args...> format, Args&&... args) {
    warnings_.add(lines_, line, format, std::forward<Args>(args)...);
  }
  template <class... Args>
  void note_at(std::size_t line, fmt::format_string<Args...> format, Args&&... args) {
    notes_.add(lines_, line, format, std::forward<Args>(args)...);
  }

 private:
  enum class Layout {
    free,    // blanks separate the fields
    fixed,   // fields have their columns, and names may hold blanks
    sloppy,  // free, with comments as other languages write them
  };

  void restart(Layout layout);
  bool next_record();
  bool split_fixed();
  [[nodiscard]] std::size_t indent() const;
  [[nodiscard]] bool at_preamble() const;
  [[nodiscard]] bool stands_as_header(const std::string& keyword) const;
  bool read_header();
  void read_past_endata();

  LineReader lines_;
  std::vector<std::string> sections_;
  Layout layout_ = Layout::free;
  bool at_header_ = false;
  std::size_t header_indent_ = 0;
  std::string section_;
  std::string opening_comments_;
  Fields fields_;
  std::vector<std::string_view> fixed_fields_;
  Remarks notes_;
  Remarks warnings_;
};

}  // namespace bqbench::smps
