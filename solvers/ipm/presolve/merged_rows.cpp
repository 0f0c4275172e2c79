#include "solvers/ipm/presolve/merged_rows.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "solvers/ipm/presolve/reduction.hpp"
#include "solvers/ipm/problem/block_key.hpp"

namespace bqbench::ipm {
namespace {

/// Where the entries of a pattern go.
struct Relocation {
  struct Move {
    int to = -1;     ///< nowhere, if negative
    int pivot = -1;  ///< whose row the entry is in, if any
    bool is_pivot = false;
  };
  std::shared_ptr<const Pattern> pattern;
  std::vector<Move> moves;
  Block latest;  ///< the last block that was made, which the next may equal
};

Relocation relocation_of(const Block& block, bool linking, std::span<const Pivot> pivots) {
  std::vector<int> pivot_in_row(block.rows(), -1);
  std::vector<bool> is_solved_for(block.columns());
  for (int p = 0; p < std::ssize(pivots); ++p) {
    pivot_in_row[pivots[p].row] = p;
    if (!linking) is_solved_for[pivots[p].column] = true;
  }
  Relocation result;
  std::vector<std::pair<int, int>> places;  // the new column and row of each entry
  block.for_each([&](int i, int j, double /*value*/) {
    const int p = pivot_in_row[i];
    places.emplace_back(j, p >= 0 ? pivots[p].other : is_solved_for[j] ? -1 : i);
    result.moves.push_back({.pivot = p, .is_pivot = p >= 0 && !linking && pivots[p].column == j});
  });

  Pattern pattern{block.rows(), block.columns(), {0}, {}};
  std::vector<int>& rows = pattern.row_index;
  for (std::size_t first = 0, last = 0, j = 0; std::cmp_less(j, block.columns()); ++j) {
    const std::ptrdiff_t start = std::ssize(rows);
    for (; last < places.size() && std::cmp_equal(places[last].first, j); ++last) {
      if (places[last].second >= 0) rows.push_back(places[last].second);
    }
    std::sort(rows.begin() + start, rows.end());
    rows.erase(std::unique(rows.begin() + start, rows.end()), rows.end());
    for (; first < last; ++first) {
      if (places[first].second < 0) continue;
      result.moves[first].to = static_cast<int>(
          std::lower_bound(rows.begin() + start, rows.end(), places[first].second) - rows.begin());
    }
    pattern.column_start.push_back(static_cast<int>(rows.size()));
  }
  result.pattern = std::make_shared<const Pattern>(std::move(pattern));
  return result;
}

class RowMerger {
 public:
  explicit RowMerger(const Pivots& pivots) : pivots_(pivots) {}

  Block apply(const Node& node, const Block& block) {
    if (pivots_[node.depth].empty() || block.values().empty()) return block;
    const BlockKey key(node, block);
    const auto [known, added] = done_.try_emplace({key, node.a.values().data()});
    if (added) known->second = rewrite(key, block, node.a);
    return known->second;
  }

 private:
  Block rewrite(BlockKey key, const Block& block, const Block& a) {
    const std::span<const Pivot> pivots = pivots_[key.row_depth];
    key.values = nullptr;
    const auto [known, added] = relocations_.try_emplace(key);
    Relocation& relocation = known->second;
    if (added) relocation = relocation_of(block, !key.is_own(), pivots);
    multiples_.clear();
    for (const Pivot& pivot : pivots) multiples_.push_back(multiple_of(a, pivot));
    values_.assign(relocation.pattern->row_index.size(), 0.0);
    for (const double* value = block.values().data(); const auto& move : relocation.moves) {
      double term = *value++;
      if (move.to < 0) continue;
      if (move.is_pivot) term = -pivots[move.pivot].sign;
      if (move.pivot >= 0) term *= multiples_[move.pivot];
      values_[move.to] = difference(values_[move.to], -term);
    }
    if (added || !std::ranges::equal(values_, relocation.latest.values())) {
      relocation.latest = Block::sparse(relocation.pattern, values_);
    }
    return relocation.latest;
  }

  const Pivots& pivots_;
  std::map<std::pair<BlockKey, const double*>, Block> done_;
  std::map<BlockKey, Relocation> relocations_;
  std::vector<double> multiples_;
  std::vector<double> values_;
};

}  // namespace

double entry_of(const Block& block, int row, int column) {
  const Pattern& pattern = *block.pattern();
  const int* rows = pattern.row_index.data();
  const int* last = rows + pattern.column_start[column + 1];
  const int* found = std::lower_bound(rows + pattern.column_start[column], last, row);
  return found != last && *found == row ? block.values()[found - rows] : 0;
}

double multiple_of(const Block& a, const Pivot& pivot) {
  return -entry_of(a, pivot.other, pivot.column) / entry_of(a, pivot.row, pivot.column);
}

Tree with_merged_rows(const Tree& tree, const Pivots& pivots) {
  RowMerger merger(pivots);
  return tree.with_blocks([&](const Node& node) {
    return NodeBlocks{merger.apply(node, node.a), merger.apply(node, node.t), node.u};
  });
}

}  // namespace bqbench::ipm
