#include "experiments/system/table.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace bqbench {

std::string format_table(const std::vector<std::vector<std::string>>& rows) {
  std::vector<std::size_t> widths;
  for (const auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t j = 0; j + 1 < row.size(); ++j) widths[j] = std::max(widths[j], row[j].size());
  }
  std::string text;
  for (const auto& row : rows) {
    for (std::size_t j = 0; j < row.size(); ++j) {
      text += j + 1 < row.size() ? fmt::format("{:<{}}  ", row[j], widths[j]) : row[j];
    }
    text += '\n';
  }
  return text;
}

}  // namespace bqbench
