#include "solvers/ipm/form/standard_form.hpp"

#include <array>
#include <cmath>

#include "solvers/ipm/form/standard_blocks.hpp"
#include "solvers/ipm/kernels/tree_product.hpp"

namespace bqbench::ipm {
namespace {

/// A row's limit is remote at this many times what any row demands.
constexpr double kRemoteLimit = 1e4;
/// The weight of a node of probability 0, over its parent's: its rows still bind.
constexpr double kImpossibleWeight = 1e-2;
constexpr double kLeastWeight = 1e-12;

double shift_of(double lower, double upper) {
  if (lower > -kFarBound) return lower;
  return std::min(upper, 0.0);
}

/// Adds the entries [first, last), which have the weight and the share of `unit`.
void extend(std::vector<Segment>& segments, const Segment& unit, std::size_t first,
            std::size_t last) {
  if (first == last) return;
  if (segments.empty() || segments.back().last != first || segments.back().weight != unit.weight ||
      segments.back().share != unit.share) {
    segments.push_back({first, last, unit.weight, unit.share});
  }
  segments.back().last = last;
}

}  // namespace

StandardForm::Layout StandardForm::choose_layout(const Problem& problem) {
  const Tree& original = *problem.tree;
  Layout layout{{StageTable(original, Axis::rows, 0), StageTable(original, Axis::columns, 0)},
                StageTable(original, Axis::rows, 0)};
  StageTable has_lower = layout.slack;
  for (const Node& node : original.nodes()) {
    const std::span<double> keep_column = layout.scaling.columns[node.depth];
    for (int j = 0; j < node.columns(); ++j) {
      const std::size_t at = node.column_offset + j;
      if (problem.lower[at] != problem.upper[at]) keep_column[j] = 1;
    }
    const std::span<double> keep_row = layout.scaling.rows[node.depth];
    for (int i = 0; i < node.rows(); ++i) {
      const double lower = problem.row_lower[node.row_offset + i];
      const double upper = problem.row_upper[node.row_offset + i];
      if (lower > -kInfinity || upper < kInfinity) keep_row[i] = 1;
      if (lower != upper) layout.slack[node.depth][i] = 1;
      if (lower > -kInfinity && std::abs(lower) <= std::abs(upper)) has_lower[node.depth][i] = 1;
    }
  }
  for (StageTable* table :
       {&layout.scaling.rows, &layout.scaling.columns, &layout.slack, &has_lower}) {
    original.comm().max(table->all());
  }
  for (std::size_t i = 0; i < has_lower.all().size(); ++i) {
    layout.slack.all()[i] *= layout.scaling.rows.all()[i] * (has_lower.all()[i] != 0 ? -1 : 1);
  }
  equilibrate(original, layout.scaling);
  return layout;
}

StandardForm::StandardForm(const Problem& problem)
    : original_(problem.tree),
      layout_(choose_layout(problem)),
      tree(scaled_with_slacks(*original_, layout_.scaling, layout_.slack)),
      constant(problem.constant) {
  const std::vector<double> activity = shift(problem);
  const double remote_limit = kRemoteLimit * largest_demand(problem, activity);
  b.reserve(tree.rows());
  c.reserve(tree.columns());
  std::vector<Segment> bound_slacks;
  for (int index = 0; index < std::ssize(tree.nodes()); ++index) {
    const Node& node = tree.node(index);
    const double probability = problem.probability[index];
    const double inherited = kImpossibleWeight * (node.parent < 0 ? 1 : weights[node.parent]);
    weights.push_back(std::max(kLeastWeight, probability > 0 ? probability : inherited));
    const Segment unit{.weight = weights.back(), .share = node.owned ? 1.0 : 0.0};
    const std::size_t first_slack = tree.columns() + bounds.size();
    add_node(problem, index, activity, remote_limit, unit);
    extend(rows, unit, node.row_offset, b.size());
    extend(columns, unit, node.column_offset, c.size());
    extend(bound_slacks, unit, first_slack, tree.columns() + bounds.size());
  }
  pairs.insert(pairs.end(), bound_slacks.begin(), bound_slacks.end());
}

std::vector<double> StandardForm::shift(const Problem& problem) {
  const auto is_zero = [](double lower, double upper) { return shift_of(lower, upper) == 0; };
  const bool none = std::ranges::equal(problem.lower, problem.upper, is_zero);
  if (original_->comm().min(none ? 1 : 0) > 0) return {};
  shift_.resize(problem.lower.size());
  std::ranges::transform(problem.lower, problem.upper, shift_.begin(), shift_of);
  constant += dot(*original_, Axis::columns, problem.cost, shift_);
  std::vector<double> activity(original_->rows());
  TreeProduct(*original_).multiply(shift_, activity);
  return activity;
}

/// The most that a scaled row lacks at x = 0, or the nearest limit of a row if none lacks.
double StandardForm::largest_demand(const Problem& problem,
                                    std::span<const double> shifted_activity) const {
  std::array<double, 2> most{};  // of the demands, and of 1 / limit
  for (const Node& node : original_->nodes()) {
    const std::span<const double> factor = layout_.scaling.rows[node.depth];
    for (int i = 0; i < node.rows(); ++i) {
      if (factor[i] == 0) continue;
      const std::size_t at = node.row_offset + i;
      const double origin = shifted_activity.empty() ? 0 : shifted_activity[at];
      const double lack =
          factor[i] * std::max(problem.row_lower[at] - origin, origin - problem.row_upper[at]);
      most[0] = std::max(most[0], lack);
      if (lack < 0) most[1] = std::max(most[1], -1 / lack);
    }
  }
  original_->comm().max(most);
  return std::max({1.0, most[0], most[0] == 0 && most[1] > 0 ? 1 / most[1] : 0});
}

void StandardForm::add_node(const Problem& problem, int index,
                            std::span<const double> shifted_activity, double remote_limit,
                            const Segment& unit) {
  const Node& node = original_->node(index);
  const std::span<const double> column_factor = layout_.scaling.columns[node.depth];
  for (int j = 0; j < node.columns(); ++j) {
    const double factor = column_factor[j];
    if (factor == 0) continue;
    const std::size_t at = node.column_offset + j;
    const double origin = shift_.empty() ? 0 : shift_[at];
    add_column(unit, problem.cost[at] * factor, (problem.lower[at] - origin) / factor,
               (problem.upper[at] - origin) / factor);
  }

  for (int i = 0; i < node.rows(); ++i) {
    const double factor = layout_.scaling.rows[node.depth][i];
    if (factor == 0) continue;
    const std::size_t at = node.row_offset + i;
    const double origin = shifted_activity.empty() ? 0 : shifted_activity[at];
    const double lower = (problem.row_lower[at] - origin) * factor;
    const double upper = (problem.row_upper[at] - origin) * factor;
    // The row is a^T x + sign s = b, and s is 0 at the row's bound on that side.
    const double sign = layout_.slack[node.depth][i];
    const double side = sign > 0 ? upper : lower;
    // A remote limit becomes a bound of a free slack, so that it sets no scale.
    b.push_back(std::isfinite(side) && sign * side <= remote_limit ? side : 0);
    if (sign > 0) add_column(unit, 0, b.back() - upper, b.back() - lower);
    if (sign < 0) add_column(unit, 0, lower - b.back(), upper - b.back());
  }
}

void StandardForm::add_column(const Segment& unit, double cost, double lower, double upper) {
  const std::size_t column = c.size();
  c.push_back(cost);
  extend(lower == 0 ? pairs : free, unit, column, column + 1);
  if (lower != 0 && lower > -kInfinity) bounds.push_back({column, -1, -lower});
  if (upper < kInfinity) bounds.push_back({column, 1, upper});
}

std::vector<double> StandardForm::original_x(std::span<const double> x) const {
  std::vector<double> result = shift_;
  result.resize(original_->columns());
  if (x.empty()) return result;
  for (int index = 0; index < std::ssize(weights); ++index) {
    const Node& node = original_->node(index);
    const std::span<const double> factor = layout_.scaling.columns[node.depth];
    std::size_t at = tree.node(index).column_offset;
    for (int j = 0; j < node.columns(); ++j) {
      if (factor[j] != 0) result[node.column_offset + j] += factor[j] * x[at++];
    }
  }
  return result;
}

std::vector<double> StandardForm::original_y(std::span<const double> y) const {
  std::vector<double> result(original_->rows());
  if (y.empty()) return result;
  std::size_t at = 0;
  for (const Node& node : original_->nodes()) {
    const std::span<const double> factor = layout_.scaling.rows[node.depth];
    for (int i = 0; i < node.rows(); ++i) {
      if (factor[i] != 0) result[node.row_offset + i] = factor[i] * y[at++];
    }
  }
  return result;
}

}  // namespace bqbench::ipm
