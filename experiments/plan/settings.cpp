#include "experiments/plan/settings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <utility>

#include "generators/text/words.hpp"

namespace bqbench {
namespace {

constexpr std::size_t kLongestList = 10000;

std::int64_t whole_number(const std::string& text, std::int64_t least, std::int64_t most) {
  const std::optional<std::int64_t> value = parse_integer(text);
  if (value ? *value > most : parse_real(text) >= static_cast<double>(most)) {
    throw InputError(fmt::format("{} overflows; the limit is {}", text, most));
  }
  if (!value) throw InputError(fmt::format("'{}' is not a whole number", text));
  if (*value < least) throw InputError(fmt::format("must be at least {}, not {}", least, text));
  return *value;
}

double positive_number(std::string_view text) {
  const double value = parse_real(trimmed(text)).value_or(0);
  if (value > 0 && std::isfinite(value)) return value;
  throw InputError(fmt::format("'{}' is not a positive number", text));
}

void append_range(const std::string& text, std::int64_t least, std::int64_t most,
                  std::vector<std::int64_t>& values) {
  const std::vector<std::string> parts = split_at(text, ':');
  if (parts.size() > 3) throw InputError(fmt::format("'{}' is not FIRST:LAST:STEP", text));
  const std::int64_t first = whole_number(parts[0], least, most);
  const std::int64_t last = parts.size() > 1 ? whole_number(parts[1], least, most) : first;
  const std::int64_t step = parts.size() > 2 ? whole_number(parts[2], 1, most) : 1;
  if (last < first) throw InputError(fmt::format("the range {} ends before it starts", text));
  const std::int64_t steps = (last - first) / step;
  if (values.size() + steps >= kLongestList) {
    throw InputError(fmt::format("{} makes more than {} values", text, kLongestList));
  }
  for (std::int64_t i = 0; i <= steps; ++i) values.push_back(first + i * step);
}

}  // namespace

void Settings::set(const std::string& name, std::vector<std::string> values, std::string origin) {
  entries_[name] = {std::move(values), std::move(origin)};
}

void Settings::override_with(const Settings& other) {
  for (const auto& [name, entry] : other.entries_) entries_[name] = entry;
}

InputError Settings::error(const std::string& name, std::string_view cause) const {
  return InputError(
      fmt::format("{}: {}", has(name) ? entries_.at(name).origin : "--" + name, cause));
}

std::vector<std::string> Settings::values(const std::string& name) const {
  if (!has(name)) return {};
  const std::vector<std::string>& given = entries_.at(name).values;
  if (given.empty() || std::ranges::count(given, "") > 0) throw error(name, "a value is missing");
  return given;
}

std::string Settings::text(const std::string& name, const std::string& fallback) const {
  if (!has(name)) return fallback;
  if (values(name).size() > 1) throw error(name, "takes one value only");
  return values(name).front();
}

bool Settings::flag(const std::string& name) const {
  const std::string value = lower_case(trimmed(text(name, "false")));
  if (value != "true" && value != "false") throw error(name, "must be true or false");
  return value == "true";
}

std::int64_t Settings::integer(const std::string& name, std::int64_t fallback, std::int64_t least,
                               std::int64_t most) const {
  if (!has(name)) return fallback;
  const std::string value(trimmed(text(name)));
  return blame(name, [&] { return whole_number(value, least, most); });
}

double Settings::number(const std::string& name, double fallback) const {
  if (!has(name)) return fallback;
  const std::string value(trimmed(text(name)));
  return blame(name, [&] { return positive_number(value); });
}

double Settings::bytes(const std::string& name, double fallback) const {
  if (!has(name)) return fallback;
  const std::string value(trimmed(text(name)));
  const std::size_t digits = value.find_last_of("0123456789.") + 1;
  const double count =
      blame(name, [&] { return positive_number(digits > 0 ? value.substr(0, digits) : value); });
  std::string unit = lower_case(trimmed(value.substr(digits)));
  if (unit.ends_with('b')) unit.pop_back();
  if (unit.empty()) return count;
  const std::size_t power = std::string_view("kmgt").find(unit[0]);
  if (power == std::string_view::npos || (unit.size() > 1 && unit.substr(1) != "i")) {
    throw error(name, fmt::format("'{}' is not a size such as 500M or 4G", value));
  }
  return count * std::pow(unit.size() > 1 ? 1024 : 1000, power + 1);
}

std::vector<std::string> Settings::list(const std::string& name,
                                        std::vector<std::string> fallback) const {
  if (!has(name)) return fallback;
  std::vector<std::string> items;
  for (const std::string& value : values(name)) {
    for (std::string& item : split_at(value, ',')) {
      if (item.empty()) throw error(name, fmt::format("'{}' has an empty item", value));
      items.push_back(std::move(item));
    }
  }
  return items;
}

std::vector<std::vector<std::string>> Settings::path_lists(const std::string& name) const {
  std::vector<std::vector<std::string>> lists;
  for (const std::string& value : values(name)) {
    std::error_code ignored;
    lists.push_back(std::filesystem::exists(value, ignored) ? std::vector{value}
                                                            : split_at(value, ','));
  }
  return lists;
}

std::vector<std::int64_t> Settings::integers(const std::string& name,
                                             std::vector<std::int64_t> fallback, std::int64_t least,
                                             std::int64_t most) const {
  if (!has(name)) return fallback;
  std::vector<std::int64_t> result;
  for (const std::string& item : list(name)) {
    blame(name, [&] { append_range(item, least, most, result); });
  }
  return result;
}

std::vector<double> Settings::numbers(const std::string& name, std::vector<double> fallback) const {
  if (!has(name)) return fallback;
  std::vector<double> result;
  for (const std::string& item : list(name)) {
    result.push_back(blame(name, [&] { return positive_number(item); }));
  }
  return result;
}

std::vector<std::vector<int>> Settings::products(const std::string& name) const {
  constexpr std::string_view kTimesSign = "\xc3\x97";
  std::vector<std::vector<int>> result;
  for (const std::string& item : list(name)) {
    std::vector<int>& factors = result.emplace_back();
    for (const std::string& factor : split_at(lower_case(replaced(item, kTimesSign, "x")), 'x')) {
      try {
        factors.push_back(static_cast<int>(whole_number(factor, 1, kMaxInt)));
      } catch (const InputError& cause) {
        throw error(name, fmt::format("in {}: {}", item, cause.what()));
      }
    }
  }
  return result;
}

}  // namespace bqbench
