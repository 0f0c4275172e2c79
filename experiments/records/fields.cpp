#include "experiments/records/fields.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>

#include "generators/text/words.hpp"
#include "solvers/model/errors.hpp"

namespace bqbench {
namespace {

/// Products and quotients of a few such amounts stay finite.
constexpr double kLargestAmount = 1e60;
constexpr double kLargestExactCount = 0x1p53;

}  // namespace

bool Fields::is_empty(const Json& json) {
  if (json.is_string()) return json.get_ref<const std::string&>().empty();
  return json.empty() || json == false || json == 0;
}

Json Fields::put_real(double value) {
  if (std::abs(value) > kLargestExactCount || std::trunc(value) != value) return value;
  return static_cast<std::int64_t>(value);
}

void Fields::refuse(const std::string& path, std::string_view cause) {
  throw InputError(fmt::format("{} {}", path.empty() ? "it" : quote(path), cause));
}

void Fields::expect(bool holds, std::string_view what) const {
  if (holds) return;
  const std::string found = source_->is_string() ? source_->get<std::string>() : to_text(*source_);
  refuse(path_, fmt::format("must be {}, not {}", what, quote(found)));
}

// Spreadsheets and scripts put numbers in quotes.
double Fields::get_real(unsigned rules) const {
  std::optional<double> value;
  if (source_->is_number()) value = source_->get<double>();
  if (source_->is_string()) value = parse_real(trimmed(source_->get<std::string>()));
  expect(value.has_value(), "a number");
  expect((rules & kAnyReal) != 0 || (*value >= 0 && *value <= kLargestAmount),
         "a number from 0 to 1e60");
  return *value;
}

std::uint64_t Fields::get_count(std::uint64_t most) const {
  if (source_->is_number_unsigned() && source_->get<std::uint64_t>() <= most) return *source_;
  const double value = get_real(kAnyReal);
  expect(value >= 0 && value == std::trunc(value) &&
             value <= std::min(static_cast<double>(most), kLargestExactCount),
         fmt::format("a whole number from 0 to {}", most));
  return static_cast<std::uint64_t>(value);
}

// Text that is only shown may be any value.
std::string Fields::get_text(unsigned rules) const {
  if (source_->is_string()) return *source_;
  expect((rules & kRequired) != kRequired, "a string");
  return to_text(*source_);
}

std::size_t Fields::get_choice(const std::vector<std::string>& names) const {
  const auto found = std::ranges::find(names, lower_case(trimmed(get_text(kOptional))));
  expect(found != names.end(), fmt::format("one of {}", fmt::join(names, ", ")));
  return found - names.begin();
}

}  // namespace bqbench
