// E. D. Andersen and K. D. Andersen, "Presolving in linear programming", 1995: the implied free
// column singleton, here with several columns acting as one.

#include "solvers/ipm/slack_rows.hpp"

#include <array>
#include <optional>
#include <set>
#include <tuple>
#include <utility>

namespace bqbench::ipm {
namespace {

/// So many of a row's columns are asked for their ratio, which keeps a long row's cost linear.
constexpr int kMostRatios = 3;

/// A multiplier that is not 0 holds its row at the bound that has its sign.
std::pair<double, double> allowed_activity(const Problem& problem, std::size_t row, double y) {
  return {(y < 0 ? problem.row_upper : problem.row_lower)[row],
          (y > 0 ? problem.row_lower : problem.row_upper)[row]};
}

/// One block of each pattern in a stage.
std::vector<const Block*> distinct_patterns(const Tree& tree, int depth,
                                            Block NodeBlocks::*member) {
  std::vector<const Block*> blocks;
  std::set<std::tuple<int, int, const Pattern*>> seen;
  for_each_in_stage(tree, depth, [&](const Node& node) {
    const Block& block = node.*member;
    if (seen.insert({block.rows(), block.columns(), block.pattern().get()}).second) {
      blocks.push_back(&block);
    }
  });
  return blocks;
}

}  // namespace

class SlackRows::Remover {
 public:
  Remover(SlackRows& result, Reduction& reduction, RowIndex& index)
      : result_(result),
        original_(result.original_),
        tree_(*original_.tree),
        reduction_(reduction),
        index_(index),
        cost_(original_.cost),
        live_(live_rows(tree_, reduction)) {}

  void run() {
    for (depth_ = tree_.stages() - 1; depth_ >= 0; --depth_) reduce_stage();
    reduction_.constant += tree_.comm().sum(moved_constant_);
  }

 private:
  static constexpr int kSeveral = -1;
  static constexpr int kNoRow = -2;

  void reduce_stage() {
    own_blocks_ = distinct_patterns(tree_, depth_, &NodeBlocks::a);
    children_blocks_ = distinct_patterns(tree_, depth_ + 1, &NodeBlocks::t);
    find_only_rows();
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
    const std::size_t columns = result_.last_row_[depth_].size();
    std::vector<double> extremes(2 * columns, -kInfinity);
    const auto note = [&](std::size_t column, double row) {
      extremes[2 * column] = std::max(extremes[2 * column], -row);
      extremes[2 * column + 1] = std::max(extremes[2 * column + 1], row);
    };
    for (const Block* block : own_blocks_) {
      block->for_each([&, live = live_[depth_]](int i, int j, double /*value*/) {
        if (live[i] != 0) note(j, i);
      });
    }
    for (const Block* block : children_blocks_) {
      block->for_each([&, live = live_[depth_ + 1]](int i, int j, double /*value*/) {
        if (live[i] != 0) note(j, kSeveral);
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
      if (count[i] > tried[i]) rows.push_back(i);
    }
    tried = std::move(count);
    return rows;
  }

  /// Visits the stage's nodes for as long as any of `rows` are left.
  template <class Visit>
  void for_each_node(const std::vector<int>& rows, Visit visit) {
    for_each_in_stage(tree_, depth_, [&](const Node& node) {
      if (!rows.empty()) visit(index_.of(node));
    });
  }

  /// Finds the multipliers too. Most rows fail in the first node.
  std::vector<int> removable(std::vector<int> rows) {
    if (rows.empty()) return rows;
    result_.multipliers_.resize(tree_.rows());
    std::vector<double> stays(live_[depth_].size());
    for_each_node(rows, [&](const NodeRows& at) {
      std::erase_if(rows, [&](int row) {
        if (row >= at.node.rows()) return false;
        const std::optional<double> y = multiplier_of(at, row);
        result_.multipliers_[at.node.row_offset + row] = y.value_or(0);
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
      ratios[count] = cost_[at.node.column_offset + j] / value;
      pivots[count++] = std::abs(value);
    });
    for (int k = 0; k < count; ++k) {
      const bool stable = ratios[k] == 0 || pivots[k] >= kLeastPivot * largest;
      if (stable && slacks_suffice(at, row, ratios[k])) return ratios[k];
    }
    return slacks_suffice(at, row, 0) ? std::optional(0.0) : std::nullopt;
  }

  /// `restore` knows only the original bounds.
  [[nodiscard]] bool may_be_slack(const Node& node, int row, int column) const {
    const std::size_t at = node.column_offset + column;
    return only_row_[column] == row && reduction_.lower[at] == original_.lower[at] &&
           reduction_.upper[at] == original_.upper[at];
  }

  [[nodiscard]] bool is_slack(const Node& node, int row, int column, double price) const {
    return may_be_slack(node, row, column) &&
           same_number(cost_[node.column_offset + column], price);
  }

  [[nodiscard]] bool slacks_suffice(const NodeRows& at, int row, double y) const {
    const Node& node = at.node;
    const auto [lower, upper] = allowed_activity(original_, node.row_offset + row, y);
    if (lower == kInfinity || upper == -kInfinity) return false;
    Activity slacks;
    Activity rest;
    const auto add = [&](Activity& activity, double value, std::size_t column) {
      activity.add(value, reduction_.lower[column], reduction_.upper[column]);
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
    if (reduction_.cost.empty()) reduction_.cost.assign(cost_.begin(), cost_.end());
    cost_ = reduction_.cost;
    result_.is_slack_.resize(tree_.columns());
    add_to_parents(tree_, depth_, reduction_.cost, [&] {
      for_each_node(rows, [&](const NodeRows& at) {
        for (const int row : rows) {
          if (row < at.node.rows()) remove_row(at, row);
        }
      });
    });
    const std::span<double> live = live_[depth_];
    for (const int row : rows) live[row] = 0;
    for (std::size_t j = 0; j < only_row_.size(); ++j) {
      if (only_row_[j] >= 0 && live[only_row_[j]] == 0) result_.last_row_[depth_][j] = only_row_[j];
    }
    result_.removed_[depth_].insert(result_.removed_[depth_].end(), rows.begin(), rows.end());
  }

  void remove_row(const NodeRows& at, int row) {
    const Node& node = at.node;
    const double y = result_.multipliers_[node.row_offset + row];
    at.own.for_each(row, [&](int j, double value) {
      if (is_slack(node, row, j, y * value)) result_.is_slack_[node.column_offset + j] = true;
    });
    reduction_.free_row(node.row_offset + row);
    if (y == 0) return;
    reduction_.charge(tree_, at, row, y);
    if (!node.owned) return;
    moved_constant_ += y * allowed_activity(original_, node.row_offset + row, y).first;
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
        const double cost = cost_[node.column_offset + j];
        double& lower = reduction_.lower[node.column_offset + j];
        double& upper = reduction_.upper[node.column_offset + j];
        const double best = cost == 0 ? std::clamp(0.0, lower, upper) : cost > 0 ? lower : upper;
        if (std::isfinite(best)) lower = upper = best;
      }
    });
  }

  SlackRows& result_;
  const Problem& original_;
  const Tree& tree_;
  Reduction& reduction_;
  RowIndex& index_;
  std::span<const double> cost_;  // as it is now
  StageTable live_;               // 1 for a row that is not free
  double moved_constant_ = 0;

  int depth_ = 0;
  std::vector<const Block*> own_blocks_;
  std::vector<const Block*> children_blocks_;
  std::vector<int> only_row_;  // by column: its one live row, `kSeveral` or `kNoRow`
};

SlackRows::SlackRows(const Problem& original, Reduction& reduction, RowIndex& index)
    : original_(original),
      removed_(original.tree->stages()),
      last_row_(*original.tree, Axis::columns, -1) {
  Remover(*this, reduction, index).run();
}

void SlackRows::restore(std::span<double> x, std::span<double> y, RowIndex& index) const {
  const Tree& tree = *original_.tree;
  for (const Node& node : tree.nodes()) {
    const std::vector<int>& rows = removed_[node.depth];
    if (rows.empty()) continue;
    const NodeRows entries = index.of(node);
    const std::span<const double> last_row = last_row_[node.depth];
    for (std::size_t k = rows.size(); k-- > 0;) {
      const int row = rows[k];
      if (row >= node.rows()) continue;
      const std::size_t at = node.row_offset + row;
      y[at] = multipliers_[at];
      const double activity = entries.activity(tree, row, x);
      const auto [lower, upper] = allowed_activity(original_, at, y[at]);
      double missing = std::clamp(activity, lower, upper) - activity;
      entries.own.for_each(row, [&](int j, double value) {
        const std::size_t column = node.column_offset + j;
        if (missing == 0 || last_row[j] != row || !is_slack_[column]) return;
        const double wanted = x[column] + missing / value;
        const double moved = std::clamp(wanted, original_.lower[column], original_.upper[column]);
        missing = (wanted - moved) * value;
        x[column] = moved;
      });
    }
  }
}

}  // namespace bqbench::ipm
