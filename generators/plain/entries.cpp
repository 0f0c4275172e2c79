#include "generators/plain/entries.hpp"

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

namespace bqbench::plain {

void set_matrix(PlainLp& lp, std::span<const Entry> entries) {
  std::vector<int> end(lp.cost.size() + 1);
  for (const Entry& entry : entries) ++end[entry.column + 1];
  std::partial_sum(end.begin(), end.end(), end.begin());
  std::vector<std::pair<int, double>> by_column(entries.size());
  for (const Entry& entry : entries) by_column[end[entry.column]++] = {entry.row, entry.value};

  lp.pattern = {static_cast<int>(lp.row_lower.size()), static_cast<int>(lp.cost.size()), {0}, {}};
  lp.pattern.row_index.reserve(entries.size());
  lp.values.clear();
  lp.values.reserve(entries.size());
  auto next = by_column.begin();
  for (int j = 0; j < lp.columns(); ++j) {
    const auto last = by_column.begin() + end[j];
    std::sort(next, last);
    while (next != last) {
      const int row = next->first;
      double sum = 0;
      for (; next != last && next->first == row; ++next) sum += next->second;
      if (sum == 0) continue;
      lp.pattern.row_index.push_back(row);
      lp.values.push_back(sum);
    }
    lp.pattern.column_start.push_back(static_cast<int>(lp.values.size()));
  }
}

}  // namespace bqbench::plain
