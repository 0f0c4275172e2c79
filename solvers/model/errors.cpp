#include "solvers/model/errors.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>
#include <numeric>
#include <utility>
#include <vector>

namespace bqbench {
namespace {

/// Levenshtein distance, blind to letter case.
std::size_t edit_distance(std::string_view from, std::string_view to) {
  const auto lower = [](char c) { return std::tolower(static_cast<unsigned char>(c)); };
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : from) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replace = diagonal + (lower(letter) == lower(to[j - 1]) ? 0 : 1);
      diagonal = std::exchange(row[j], std::min({replace, row[j] + 1, row[j - 1] + 1}));
    }
  }
  return row.back();
}

}  // namespace

Breakdown::Breakdown(int node, const std::string& cause)
    : std::runtime_error(fmt::format("factorization broke down at node {}: {}", node, cause)),
      node_(node) {}

InputError unknown_name(std::string_view kind, std::string_view name,
                        std::span<const std::string> known) {
  name = name.substr(0, 80);
  if (known.empty()) return InputError(fmt::format("unknown {} '{}'", kind, name));
  const auto nearest = std::ranges::min_element(
      known, {}, [&](const std::string& candidate) { return edit_distance(name, candidate); });
  return InputError(fmt::format("unknown {} '{}'; did you mean '{}'? (known: {})", kind, name,
                                *nearest, fmt::join(known, ", ")));
}

}  // namespace bqbench
