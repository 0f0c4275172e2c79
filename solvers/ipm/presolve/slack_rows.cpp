// Removes the rows that their *slacks* can meet whatever the other columns do, such as those that
// only keep an account. Slacks are columns that no other row uses, with one ratio y of cost to
// entry. That y is then the row's multiplier, so y times the row moves into the costs. Other
// columns become slacks in turn, from the leaves to the root, and a column that is left in no row
// is fixed where its cost wants it.
//
// E. D. Andersen and K. D. Andersen, "Presolving in linear programming", 1995: the implied free
// column singleton, here with several columns acting as one.

#include <array>
#include <optional>
#include <utility>

#include "solvers/ipm/presolve/reduction.hpp"
#include "solvers/ipm/problem/block_key.hpp"

namespace bqbench::ipm {
namespace {

/// So many of a row's columns are asked for their ratio, which keeps a long row's cost linear.
constexpr int kMostRatios = 3;
/// Meeting a chain of removed rows may move a slack by at most this many times a column that stays.
constexpr double kMostLeverage = 1e6;

/// A multiplier that is not 0 holds its row at the bound that has its sign.
std::pair<double, double> allowed_activity(const Problem& problem, std::size_t row, double y) {
  return {(y < 0 ? problem.row_upper : problem.row_lower)[row],
          (y > 0 ? problem.row_lower : problem.row_upper)[row]};
}

/// It keeps no bounds, so it takes only rows and slacks whose bounds are as stated.
struct SlackRows final : Reduction {
  explicit SlackRows(const WorkingLp& lp)
      : tree(*lp.tree),
        stated(lp.stated),
        removed(tree.stages()),
        last_row(tree, Axis::columns, -1) {}

  /// Gives the removed rows their multipliers, and moves their slacks to meet them.
  void undo(std::span<double> x, std::span<double> y, RowIndex& index) const override;

  const Tree& tree;
  Problem stated;
  std::vector<std::vector<int>> removed;  ///< by stage, in the order of removal
  StageTable last_row;                    ///< that a column was in, if that is removed
  std::vector<bool> is_slack;             ///< by column, of its last row
  std::vector<double> multipliers;        ///< by row
};

class SlackRowFinder {
 public:
  SlackRowFinder(SlackRows& result, WorkingLp& lp) : result_(result), lp_(lp) {}

  void run() {
    for (const auto& entry : distinct_patterns(tree_)) {
      patterns_[entry.first.column_depth].emplace_back(entry);
    }
    for (depth_ = tree_.stages() - 1; depth_ >= 0; --depth_) reduce_stage();
    lp_.constant += tree_.comm().sum(moved_constant_);
  }

 private:
  static constexpr int kSeveral = -1;
  static constexpr int kNoRow = -2;

  void reduce_stage() {
    find_only_rows();
    leverage_.assign(only_row_.size(), 1);
    std::vector<int> tried(live_[depth_].size());
    for (int round = 0; round < kMostRounds; ++round) {
      const std::vector<int> rows = removable(candidates(tried));
      if (rows.empty()) break;
      remove(rows);
      find_only_rows();
    }
    fix_unused_columns();
  }

  /// The least and the greatest of a column's rows tell whether it has just one.
  void find_only_rows() {
    const std::size_t columns = result_.last_row[depth_].size();
    std::vector<double> extremes(2 * columns, -kInfinity);
    const auto note = [&](std::size_t column, double row) {
      extremes[2 * column] = std::max(extremes[2 * column], -row);
      extremes[2 * column + 1] = std::max(extremes[2 * column + 1], row);
    };
    for (const auto& [key, block] : patterns_[depth_]) {
      block->for_each([&, own = key.is_own(), live = live_[key.row_depth]](int i, int j, double) {
        if (live[i] != 0) note(j, own ? i : kSeveral);
      });
    }
    tree_.comm().max(extremes);
    only_row_.resize(columns);
    for (std::size_t j = 0; j < columns; ++j) {
      const double last = extremes[2 * j + 1];
      only_row_[j] = last == -extremes[2 * j] ? static_cast<int>(last) : kSeveral;
      if (last == -kInfinity) only_row_[j] = kNoRow;
    }
  }

  /// The rows with more columns of their own than when they were last `tried`.
  [[nodiscard]] std::vector<int> candidates(std::vector<int>& tried) const {
    std::vector<int> count(tried.size());
    for (const int row : only_row_) {
      if (row >= 0) ++count[row];
    }
    std::vector<int> rows;
    for (int i = 0; i < std::ssize(count); ++i) {
      if (count[i] > tried[i] && linking_[depth_][i] == 0) rows.push_back(i);
    }
    tried = std::move(count);
    return rows;
  }

  /// Visits the stage's nodes for as long as any of `rows` are left.
  template <class Visit>
  void for_each_node(const std::vector<int>& rows, Visit visit) {
    for_each_in_stage(tree_, depth_, [&](const Node& node) {
      if (!rows.empty()) visit(lp_.index.of(node));
    });
  }

  /// Finds the multipliers too. Most rows fail in the first node.
  std::vector<int> removable(std::vector<int> rows) {
    if (rows.empty()) return rows;
    result_.multipliers.resize(tree_.rows());
    std::vector<double> stays(live_[depth_].size());
    for_each_node(rows, [&](const NodeRows& at) {
      std::erase_if(rows, [&](int row) {
        if (row >= at.node.rows()) return false;
        const std::optional<double> y = multiplier_of(at, row);
        result_.multipliers[at.node.row_offset + row] = y.value_or(0);
        if (!y) stays[row] = 1;
        return !y;
      });
    });
    tree_.comm().max(stays);
    std::erase_if(rows, [&](int row) { return stays[row] != 0; });
    return rows;
  }

  [[nodiscard]] std::optional<double> multiplier_of(const NodeRows& at, int row) const {
    std::array<double, kMostRatios> ratios{};
    std::array<double, kMostRatios> pivots{};
    int count = 0;
    double largest = 0;
    at.own.for_each(row, [&](int j, double value) {
      largest = std::max(largest, std::abs(value));
      if (count == kMostRatios || !may_be_slack(at.node, row, j)) return;
      ratios[count] = lp_.cost[at.node.column_offset + j] / value;
      pivots[count++] = std::abs(value);
    });
    for (int k = 0; k < count; ++k) {
      const bool stable = ratios[k] == 0 || pivots[k] >= kLeastPivot * largest;
      if (stable && slacks_suffice(at, row, ratios[k])) return ratios[k];
    }
    return slacks_suffice(at, row, 0) ? std::optional(0.0) : std::nullopt;
  }

  [[nodiscard]] bool may_be_slack(const Node& node, int row, int column) const {
    const std::size_t at = node.column_offset + column;
    return only_row_[column] == row && lp_.lower[at] == lp_.stated.lower[at] &&
           lp_.upper[at] == lp_.stated.upper[at];
  }

  [[nodiscard]] bool is_slack(const Node& node, int row, int column, double price) const {
    return may_be_slack(node, row, column) &&
           same_number(lp_.cost[node.column_offset + column], price);
  }

  /// How far the slacks of this row and of those before it move for a unit of its activity, and for
  /// a unit of the worst of its other columns.
  [[nodiscard]] std::pair<double, double> leverage_after(const NodeRows& at, int row,
                                                         double y) const {
    double of_activity = 0;
    double largest = 0;
    at.own.for_each(row, [&](int j, double value) {
      if (is_slack(at.node, row, j, y * value)) {
        of_activity = std::max(of_activity, leverage_[j] / std::abs(value));
      } else {
        largest = std::max(largest, std::abs(value));
      }
    });
    return {of_activity, of_activity * largest};
  }

  [[nodiscard]] bool slacks_suffice(const NodeRows& at, int row, double y) const {
    const Node& node = at.node;
    const std::size_t place = node.row_offset + row;
    const auto [lower, upper] = allowed_activity(lp_.stated, place, y);
    if (lower == kInfinity || upper == -kInfinity ||
        leverage_after(at, row, y).second > kMostLeverage ||
        lp_.row_lower[place] != lp_.stated.row_lower[place] ||
        lp_.row_upper[place] != lp_.stated.row_upper[place]) {
      return false;
    }
    Activity slacks;
    Activity rest;
    const auto add = [&](Activity& activity, double value, std::size_t column) {
      activity.add(value, lp_.lower[column], lp_.upper[column]);
    };
    at.own.for_each(row, [&](int j, double value) {
      add(is_slack(node, row, j, y * value) ? slacks : rest, value, node.column_offset + j);
    });
    at.linking.for_each(row, [&](int j, double value) {
      add(rest, value, tree_.node(node.parent).column_offset + j);
    });
    return (slacks.most == kInfinity || at_most(lower, rest.least + slacks.most)) &&
           (slacks.least == -kInfinity || at_most(rest.most + slacks.least, upper));
  }

  void remove(const std::vector<int>& rows) {
    result_.is_slack.resize(tree_.columns());
    add_to_parents(tree_, depth_, lp_.cost.edit(), [&] {
      for_each_node(rows, [&](const NodeRows& at) {
        for (const int row : rows) {
          if (row < at.node.rows()) remove_row(at, row);
        }
      });
    });
    tree_.comm().max(leverage_);
    const std::span<double> live = live_[depth_];
    for (const int row : rows) live[row] = 0;
    for (std::size_t j = 0; j < only_row_.size(); ++j) {
      if (only_row_[j] >= 0 && live[only_row_[j]] == 0) result_.last_row[depth_][j] = only_row_[j];
    }
    result_.removed[depth_].insert(result_.removed[depth_].end(), rows.begin(), rows.end());
  }

  void remove_row(const NodeRows& at, int row) {
    const Node& node = at.node;
    const double y = result_.multipliers[node.row_offset + row];
    const double of_activity = leverage_after(at, row, y).first;
    at.own.for_each(row, [&](int j, double value) {
      if (is_slack(node, row, j, y * value)) {
        result_.is_slack[node.column_offset + j] = true;
      } else {
        leverage_[j] = std::max(leverage_[j], of_activity * std::abs(value));
      }
    });
    lp_.free_row(node.row_offset + row);
    if (y == 0) return;
    lp_.charge(at, row, y);
    if (!node.owned) return;
    moved_constant_ += y * allowed_activity(lp_.stated, node.row_offset + row, y).first;
  }

  /// If a cost wants an infinite bound, the method will find that there is no optimum.
  void fix_unused_columns() {
    std::vector<int> unused;
    for (int j = 0; j < std::ssize(only_row_); ++j) {
      if (only_row_[j] == kNoRow) unused.push_back(j);
    }
    for_each_in_stage(tree_, depth_, [&](const Node& node) {
      for (const int j : unused) {
        if (j >= node.columns()) break;
        const std::size_t at = node.column_offset + j;
        const double cost = lp_.cost[at];
        const double lower = lp_.lower[at];
        const double upper = lp_.upper[at];
        const double best = cost == 0 ? std::clamp(0.0, lower, upper) : cost > 0 ? lower : upper;
        if (std::isfinite(best)) lp_.lower.edit()[at] = lp_.upper.edit()[at] = best;
      }
    });
  }

  SlackRows& result_;
  WorkingLp& lp_;
  const Tree& tree_ = *lp_.tree;
  StageTable live_ = live_rows(lp_);  // 1 for a row that is not free
  StageTable linking_ = linking_rows(tree_);
  /// By the stage of their columns.
  std::map<int, std::vector<std::pair<BlockKey, const Block*>>> patterns_;
  double moved_constant_ = 0;
  int depth_ = 0;
  std::vector<double> leverage_;  // by column: the most that it moves a removed row's slack
  std::vector<int> only_row_;     // by column: its one live row, `kSeveral` or `kNoRow`
};

void SlackRows::undo(std::span<double> x, std::span<double> y, RowIndex& index) const {
  for (const Node& node : tree.nodes()) {
    const std::vector<int>& rows = removed[node.depth];
    if (rows.empty()) continue;
    const NodeRows entries = index.of(node);
    for (std::size_t k = rows.size(); k-- > 0;) {
      const int row = rows[k];
      if (row >= node.rows()) continue;
      const std::size_t at = node.row_offset + row;
      y[at] = multipliers[at];
      const double activity = entries.activity(tree, row, x);
      const auto [lower, upper] = allowed_activity(stated, at, y[at]);
      double missing = std::clamp(activity, lower, upper) - activity;
      entries.own.for_each(row, [&](int j, double value) {
        const std::size_t column = node.column_offset + j;
        if (missing == 0 || last_row[node.depth][j] != row || !is_slack[column]) return;
        const double wanted = x[column] + missing / value;
        const double moved = std::clamp(wanted, stated.lower[column], stated.upper[column]);
        missing = (wanted - moved) * value;
        x[column] = moved;
      });
    }
  }
}

}  // namespace

void remove_slack_rows(WorkingLp& lp, Reductions& stack) {
  auto reduction = std::make_unique<SlackRows>(lp);
  SlackRowFinder(*reduction, lp).run();
  stack.push_back(std::move(reduction));
}

}  // namespace bqbench::ipm
