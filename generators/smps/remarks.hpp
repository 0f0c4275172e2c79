#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "generators/text/line_reader.hpp"

namespace bqbench::smps {

/// What the reader says of its guesses. Keeps the first remark with each format, and counts the
/// others.
class Remarks {
 public:
  template <class... Args>
  void add(const LineReader& at, std::size_t line, fmt::format_string<Args...> format,
           Args&&... args) {
    const fmt::string_view view = format;
    const std::string_view kind(view.data(), view.size());
    const auto earlier = std::ranges::find(remarks_, kind, &Remark::kind);
    if (earlier != remarks_.end()) {
      ++earlier->repeats;
    } else {
      remarks_.push_back(
          {kind, at.error_at(line, fmt::format(format, std::forward<Args>(args)...)).what(), 0});
    }
  }

  void append_to(std::vector<std::string>& texts) const {
    for (const Remark& remark : remarks_) {
      texts.push_back(remark.text);
      if (remark.repeats > 0) texts.back() += fmt::format(" (and {} more like it)", remark.repeats);
    }
  }

 private:
  struct Remark {
    std::string_view kind;
    std::string text;
    std::size_t repeats;
  };
  std::vector<Remark> remarks_;
};

/// The remarks on all three files, as in `SmpsProblem`.
struct Commentary {
  std::vector<std::string> notes;
  std::vector<std::string> warnings;
};

}  // namespace bqbench::smps
