#include "generators/smps/records.hpp"

#include <algorithm>
#include <array>
#include <optional>

#include "generators/smps/keywords.hpp"
#include "generators/text/words.hpp"

namespace bqbench::smps {
namespace {

bool is_number(std::string_view field) {
  return parse_real(field).has_value();
}

}  // namespace

Records::Records(const std::filesystem::path& file, std::vector<std::string> sections)
    : lines_(file), sections_(std::move(sections)) {
  sections_.emplace_back("ENDATA");
}

void Records::parse_in_any_layout(const std::function<void()>& parse, Commentary& commentary) {
  std::optional<std::string> furthest;
  std::size_t reached = 0;
  for (const Layout layout : {Layout::free, Layout::fixed, Layout::sloppy}) {
    restart(layout);
    try {
      parse();
      notes_.append_to(commentary.notes);
      warnings_.append_to(commentary.warnings);
      return;
    } catch (const TooLarge&) {
      throw;
    } catch (const InputError& error) {
      if (!furthest || lines_.line_number() > reached) {
        furthest = error.what();
        if (lines_.stops_in_word() && lacks_endata() &&
            furthest->find("cut short") == std::string::npos) {
          *furthest += "; the file ends here without ENDATA, so it may be cut short";
        }
      }
      reached = std::max(reached, lines_.line_number());
    }
  }
  throw InputError(furthest.value_or(""));
}

void Records::restart(Layout layout) {
  lines_.rewind();
  layout_ = layout;
  section_.clear();
  opening_comments_.clear();
  notes_ = warnings_ = {};
}

bool Records::next() {
  if (!next_record()) {
    if (section_.empty()) throw lines_.error_at(0, "is empty");
    return false;
  }
  at_header_ = read_header();
  if (section_ == "ENDATA") {
    read_past_endata();
    return false;
  }
  if (!at_header_ && layout_ == Layout::fixed && split_fixed()) fields_ = fixed_fields_;
  return true;
}

bool Records::next_record() {
  const auto opens_comment = [&](std::string_view word) {
    if (word == "*" || word == "$") return true;
    if (layout_ != Layout::sloppy || word.find_first_of("*$#!%") != 0) return false;
    warn("{} is taken to start a comment", quote(word));
    return true;
  };
  while (lines_.next()) {
    const Fields words = lines_.words();
    fields_ = {words.begin(), lines_.line().starts_with('*')
                                  ? words.begin()
                                  : std::ranges::find_if(words, opens_comment)};
    if (!fields_.empty()) return true;
    if (!at_preamble()) continue;
    for (const std::string_view word : words) opening_comments_ += upper_case(word);
    opening_comments_ += '\n';
  }
  return false;
}

// A quadratic objective may follow as a second part of the file.
void Records::read_past_endata() {
  bool said = false;
  while (next_record()) {
    const std::string keyword = standard_keyword(fields_[0]);
    refuse_unsupported(keyword, lines_);
    if (keyword != "ENDATA" && !std::exchange(said, true)) warn("all after ENDATA is ignored");
  }
}

bool Records::split_fixed() {
  constexpr std::array<std::pair<std::size_t, std::size_t>, 6> kColumns{
      {{1, 3}, {4, 12}, {14, 22}, {24, 36}, {39, 47}, {49, 61}}};
  constexpr std::size_t kCardNumber = 72;
  const std::string_view line = lines_.line();
  const auto between = [&](std::size_t first, std::size_t end) {
    return trimmed(line.substr(std::min(first, line.size()), end - first));
  };
  fixed_fields_.clear();
  std::size_t previous_end = 0;
  for (const auto& [first, end] : kColumns) {
    if (!between(previous_end, first).empty()) return false;
    const std::string_view field = between(first, end);
    if (field.starts_with('$') && (first == 14 || first == 39)) return !fixed_fields_.empty();
    if (!field.empty()) fixed_fields_.push_back(field);
    previous_end = end;
  }
  return !fixed_fields_.empty() && between(previous_end, kCardNumber).empty();
}

std::size_t Records::indent() const {
  return fields_[0].data() - lines_.line().data();
}

bool Records::has_blank_name() const {
  return indent() >= 12;
}

/// Before the first section that has rows, periods or outcomes.
bool Records::at_preamble() const {
  return section_.empty() || section_ == "NAME" || section_ == "TIME" || section_ == "STOCH" ||
         section_.starts_with("OBJ");
}

// The format tells a header by its place in column 1, but hand-made files indent headers too, or
// do not indent data. So a keyword is a header unless its line has the form of data.
bool Records::stands_as_header(const std::string& keyword) const {
  const bool flush = indent() <= header_indent_;
  if (at_preamble()) return true;
  if (section_ == "PERIODS") {  // periods may be called END or PERIOD
    return fields_.size() != 3 && (flush || (fields_.size() == 1 && keyword != "TIME" &&
                                             keyword == upper_case(fields_[0])));
  }
  if (fields_.size() == 1 || upper_case(fields_[1]) == "DISCRETE") return true;
  if (flush) return fields_.size() == 2 || !is_number(fields_[2]);
  return section_ != "ROWS" && section_ != "COLUMNS" && std::ranges::none_of(fields_, is_number);
}

bool Records::read_header() {
  if (section_.empty()) header_indent_ = indent();
  const bool indented = indent() > header_indent_;
  // Most lines are indented entries.
  if (indented && fields_.size() > 2 && fields_[2][0] <= '9' && !at_preamble()) return false;
  const std::string keyword = standard_keyword(fields_[0]);
  if (std::ranges::count(sections_, keyword) > 0) {
    if (!stands_as_header(keyword)) return false;
    section_ = keyword;
    return true;
  }
  if (section_.empty()) refuse_other_format(lines_);
  const bool has_number = std::ranges::any_of(fields_, is_number);
  // Only these sections have data without numbers, or with one word.
  const bool takes_words = section_ == "PERIODS" || section_.starts_with("OBJ");
  const bool takes_names = takes_words || section_ == "ROWS" || section_ == "LAZYCONS" ||
                           section_ == "USERCUTS" || section_ == "BOUNDS" || section_ == "COLUMNS";
  const bool lone_word = fields_.size() == 1 && !takes_words;
  if (indented && !lone_word) return false;
  if (!has_number) {
    refuse_unsupported(keyword, lines_);
    if (section_ != "PERIODS") refuse_misplaced(keyword, lines_);
  }
  if (indented) return false;
  if (section_.empty() || lone_word || (!has_number && !takes_names)) {
    lines_.fail("{}", unknown_name("section", printable(fields_[0]), sections_).what());
  }
  return false;
}

Fields Records::without_extras(std::size_t count) {
  if (fields_.size() > count && layout_ != Layout::free) {
    warn("the extra field {} is ignored", quote(fields_[count]));
    fields_ = fields_.first(count);
  }
  return fields_;
}

void Records::fail_as_cut_short(std::string_view sign) const {
  lines_.fail("the file is cut short: it ends without ENDATA{}{}", sign.empty() ? "" : ", and ",
              sign);
}

void Records::expect(bool condition, std::string_view what) const {
  if (condition) return;
  const char* const end = fields_.back().data() + fields_.back().size();
  lines_.fail("expected {}, but found {}", what, quote({fields_[0].data(), end}));
}

}  // namespace bqbench::smps
