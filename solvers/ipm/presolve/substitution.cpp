// Solves rows for columns whose bounds they imply, such as a balance for the stock that it carries
// over. With s = a x + r^T w the activity of a row, x = (s - r^T w) / a. Where the bounds of s and
// w keep that within the bounds of x, s takes the place of x in the costs and in its other row, and
// takes over the row's bounds. So the LP loses a row, and a column or a slack.
//
// The column must be in no other node's rows and in at most one other row. That adds no entry.

#include <array>
#include <utility>

#include "solvers/ipm/presolve/merged_rows.hpp"
#include "solvers/ipm/presolve/reduction.hpp"
#include "solvers/ipm/problem/block_key.hpp"

namespace bqbench::ipm {
namespace {

/// Each of a row's columns may be tried, at the cost of the whole row.
constexpr int kLongestRow = 40;
/// New blocks pay if so much of the rows goes.
constexpr double kLeastShare = 0.02;
/// Each keeps a tree.
constexpr int kMostSubstitutions = 4;

/// Each entry of A whose column is in at most two live rows, and in none of another node's.
Pivots short_columns(const Tree& tree, const StageTable& live) {
  const auto patterns = distinct_patterns(tree);
  const auto for_each_live_entry = [&](auto visit) {
    for (const auto& [key, block] : patterns) {
      block->for_each(
          [&, &in = key, is_live = live[key.row_depth]](int i, int j, double /*value*/) {
            if (is_live[i] != 0) visit(in, i, j);
          });
    }
  };
  StageTable last(tree, Axis::columns, -kInfinity);
  StageTable minus_first = last;
  StageTable unfit = last;
  for_each_live_entry([&](const BlockKey& in, double i, int j) {
    if (!in.is_own()) return;
    last[in.column_depth][j] = std::max(last[in.column_depth][j], i);
    minus_first[in.column_depth][j] = std::max(minus_first[in.column_depth][j], -i);
  });
  for (StageTable* table : {&last, &minus_first}) tree.comm().max(table->all());
  for_each_live_entry([&](const BlockKey& in, double i, int j) {
    if (!in.is_own() || (i != last[in.column_depth][j] && -i != minus_first[in.column_depth][j])) {
      unfit[in.column_depth][j] = 1;
    }
  });
  tree.comm().max(unfit.all());

  Pivots pivots(tree.stages());
  for (int depth = 0; depth < tree.stages(); ++depth) {
    for (int j = 0; j < std::ssize(last[depth]); ++j) {
      if (unfit[depth][j] > 0 || last[depth][j] < 0) continue;
      const auto one = static_cast<int>(-minus_first[depth][j]);
      const auto two = static_cast<int>(last[depth][j]);
      pivots[depth].push_back({one, j, one == two ? -1 : two});
      if (one != two) pivots[depth].push_back({two, j, one});
    }
  }
  return pivots;
}

/// Whether the pivot is large enough, and its row keeps the column within its bounds.
bool can_solve_for(const WorkingLp& lp, const NodeRows& at, const Pivot& pivot) {
  const Node& node = at.node;
  if (std::max(pivot.row, pivot.other) >= node.rows() || pivot.column >= node.columns() ||
      at.own.length(pivot.row) + at.linking.length(pivot.row) > kLongestRow) {
    return false;
  }
  double entry = 0;
  double largest = 0;
  Activity rest;
  const auto add = [&](std::size_t column, double value) {
    largest = std::max(largest, std::abs(value));
    rest.add(value, lp.lower[column], lp.upper[column]);
  };
  at.own.for_each(pivot.row, [&](int j, double value) {
    j == pivot.column ? void(entry = value) : add(node.column_offset + j, value);
  });
  at.linking.for_each(pivot.row, [&](int j, double value) {
    add(lp.tree->node(node.parent).column_offset + j, value);
  });
  if (entry == 0) return false;
  Activity own;
  const std::size_t column = node.column_offset + pivot.column;
  own.add(entry, lp.lower[column], lp.upper[column]);
  const double lower = lp.row_lower[node.row_offset + pivot.row];
  const double upper = lp.row_upper[node.row_offset + pivot.row];
  return (own.least == -kInfinity || at_most(own.least + rest.most, lower)) &&
         (own.most == kInfinity || at_most(upper, own.most + rest.least)) &&
         std::isfinite(pivot.sign > 0 ? lower : upper) && node.a.pattern() &&
         std::abs(entry) >=
             kLeastPivot * std::max(largest, std::abs(entry_of(node.a, pivot.other, pivot.column)));
}

/// Drops those that fail in some node. Most fail in the first, and are not tried again.
void keep_solvable(const WorkingLp& lp, Pivots& pivots) {
  const Tree& tree = *lp.tree;
  std::vector<std::vector<std::pair<const Pivot*, std::size_t>>> left(pivots.size());
  std::size_t count = 0;
  for (std::size_t depth = 0; depth < pivots.size(); ++depth) {
    for (const Pivot& pivot : pivots[depth]) left[depth].emplace_back(&pivot, count++);
  }
  std::vector<double> fails(count);
  for (const Node& node : tree.nodes()) {
    if (left[node.depth].empty()) continue;
    const NodeRows at = lp.index.of(node);
    std::erase_if(left[node.depth], [&](const auto& one) {
      if (!can_solve_for(lp, at, *one.first)) fails[one.second] = 1;
      return fails[one.second] != 0;
    });
  }
  tree.comm().max(fails);
  for (const double* failed = fails.data(); std::vector<Pivot> & stage : pivots) {
    std::vector<Pivot> kept;
    for (const Pivot& pivot : stage) {
      if (*failed++ == 0) kept.push_back(pivot);
    }
    stage = std::move(kept);
  }
}

/// A row may take in many others, or be taken in, but not both.
std::vector<Pivot> independent_among(const std::vector<Pivot>& pivots, std::size_t rows) {
  enum class Role { none, solved, receives };
  std::vector<Role> role(rows);
  std::vector<Pivot> chosen;
  for (const Pivot& pivot : pivots) {
    if (role[pivot.row] != Role::none) continue;
    if (pivot.other >= 0 && role[pivot.other] == Role::solved) continue;
    role[pivot.row] = Role::solved;
    if (pivot.other >= 0) role[pivot.other] = Role::receives;
    chosen.push_back(pivot);
  }
  return chosen;
}

/// None, if they are too few.
Pivots choose_pivots(const WorkingLp& lp) {
  const Tree& tree = *lp.tree;
  const StageTable live = live_rows(lp);
  Pivots pivots = short_columns(tree, live);
  if (std::ranges::all_of(pivots, &std::vector<Pivot>::empty)) return {};
  // The method wants a column to have a lower bound.
  const StageTable lacks_lower =
      rows_where(tree, [&](std::size_t at) { return std::isinf(lp.row_lower[at]); });
  const StageTable linking = linking_rows(tree);
  for (int depth = 0; depth < tree.stages(); ++depth) {
    std::erase_if(pivots[depth],
                  [&](const Pivot& pivot) { return linking[depth][pivot.row] != 0; });
    for (Pivot& pivot : pivots[depth]) pivot.sign = lacks_lower[depth][pivot.row] != 0 ? -1 : 1;
  }
  keep_solvable(lp, pivots);

  std::vector<double> gain(tree.stages());
  for (int depth = 0; depth < tree.stages(); ++depth) {
    pivots[depth] = independent_among(pivots[depth], live[depth].size());
    gain[depth] = static_cast<double>(pivots[depth].size()) -
                  kLeastShare * static_cast<double>(std::ranges::count(live[depth], 1.0));
  }
  double total = 0;
  for (const Node& node : tree.nodes()) total += node.owned ? gain[node.depth] : 0;
  return tree.comm().sum(total) > 0 ? pivots : Pivots();
}

class Substitution final : public Reduction {
 public:
  Substitution(WorkingLp& lp, Pivots pivots);
  void undo(std::span<double> x, std::span<double> y, RowIndex& index) const override;

 private:
  void substitute(const Node& node, WorkingLp& lp);

  const Tree* before_;
  Pivots pivots_;
  Tree after_ = with_merged_rows(*before_, pivots_);
  std::vector<std::size_t> first_price_{0};  // by node
  std::vector<double> prices_;               // by node and pivot: the column's cost over its entry
};

Substitution::Substitution(WorkingLp& lp, Pivots pivots)
    : before_(lp.tree), pivots_(std::move(pivots)) {
  const Tree& before = *before_;
  for (const Node& node : before.nodes()) {
    first_price_.push_back(first_price_.back() + pivots_[node.depth].size());
  }
  prices_.resize(first_price_.back());
  for (int depth = 0; depth < before.stages(); ++depth) {
    if (pivots_[depth].empty()) continue;
    add_to_parents(before, depth, lp.cost.edit(), [&] {
      for_each_in_stage(before, depth, [&](const Node& node) { substitute(node, lp); });
    });
  }
  lp.tree = &after_;
}

void Substitution::substitute(const Node& node, WorkingLp& lp) {
  const NodeRows at = lp.index.of(node);
  double* prices = prices_.data() + first_price_[&node - before_->nodes().data()];
  for (const Pivot& pivot : pivots_[node.depth]) {
    const std::size_t row = node.row_offset + pivot.row;
    const std::size_t column = node.column_offset + pivot.column;
    if (lp.cost[column] != 0) {
      *prices = lp.cost[column] / entry_of(node.a, pivot.row, pivot.column);
      lp.charge(at, pivot.row, *prices);
      lp.cost.edit()[column] = pivot.sign * *prices;
    }
    ++prices;
    lp.lower.edit()[column] = pivot.sign > 0 ? lp.row_lower[row] : -lp.row_upper[row];
    lp.upper.edit()[column] = pivot.sign > 0 ? lp.row_upper[row] : -lp.row_lower[row];
    lp.free_row(row);
  }
}

void Substitution::undo(std::span<double> x, std::span<double> y, RowIndex& index) const {
  const double* price = prices_.data();
  const double* known_a = nullptr;  // adjacent nodes often share a block
  int known_depth = -1;
  std::vector<std::array<double, 2>> entry_and_multiple;
  for (const Node& node : before_->nodes()) {
    const std::vector<Pivot>& pivots = pivots_[node.depth];
    if (pivots.empty()) continue;
    if (node.a.values().data() != known_a || node.depth != known_depth) {
      known_a = node.a.values().data();
      known_depth = node.depth;
      entry_and_multiple.clear();
      for (const Pivot& pivot : pivots) {
        entry_and_multiple.push_back(
            {entry_of(node.a, pivot.row, pivot.column), multiple_of(node.a, pivot)});
      }
    }
    const NodeRows at = index.of(node);
    for (std::size_t p = 0; p < pivots.size(); ++p) {
      const Pivot& pivot = pivots[p];
      const auto [entry, multiple] = entry_and_multiple[p];
      double& value = x[node.column_offset + pivot.column];
      const double activity = pivot.sign * std::exchange(value, 0.0);
      value = (activity - at.activity(*before_, pivot.row, x)) / entry;
      const double other = pivot.other < 0 ? 0 : y[node.row_offset + pivot.other];
      y[node.row_offset + pivot.row] = *price++ + multiple * other;
    }
  }
}

}  // namespace

void substitute_columns(WorkingLp& lp, Reductions& stack) {
  for (int round = 0; round < kMostSubstitutions; ++round) {
    Pivots pivots = choose_pivots(lp);
    if (pivots.empty()) return;
    stack.push_back(std::make_unique<Substitution>(lp, std::move(pivots)));
  }
}

}  // namespace bqbench::ipm
