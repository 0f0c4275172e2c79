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

double shift_of(double lower, double upper, double far_bound) {
  if (lower >= -far_bound) return lower;
  return std::min(upper, 0.0);
}

}  // namespace

StandardForm::Selection StandardForm::select(const Problem& problem) {
  const Tree& original = *problem.tree;
  Selection selection{{StageTable(original, Axis::rows, 0), StageTable(original, Axis::columns, 0)},
                      StageTable(original, Axis::rows, 0)};
  StageTable has_lower = selection.slack;
  for (const Node& node : original.nodes()) {
    const std::span<double> keep_column = selection.scaling.columns[node.depth];
    for (int j = 0; j < node.columns(); ++j) {
      const std::size_t at = node.column_offset + j;
      if (problem.lower[at] != problem.upper[at]) keep_column[j] = 1;
    }
    const std::span<double> keep_row = selection.scaling.rows[node.depth];
    for (int i = 0; i < node.rows(); ++i) {
      const double lower = problem.row_lower[node.row_offset + i];
      const double upper = problem.row_upper[node.row_offset + i];
      if (lower > -kInfinity || upper < kInfinity) keep_row[i] = 1;
      if (lower != upper) selection.slack[node.depth][i] = 1;
      if (lower > -kInfinity && std::abs(lower) <= std::abs(upper)) has_lower[node.depth][i] = 1;
    }
  }
  for (StageTable* table :
       {&selection.scaling.rows, &selection.scaling.columns, &selection.slack, &has_lower}) {
    original.comm().max(table->all());
  }
  for (std::size_t i = 0; i < has_lower.all().size(); ++i) {
    selection.slack.all()[i] *=
        selection.scaling.rows.all()[i] * (has_lower.all()[i] != 0 ? -1 : 1);
  }
  equilibrate(original, selection.scaling);
  return selection;
}

StandardForm::StandardForm(const Problem& problem, double far_bound)
    : original_(problem.tree),
      selection_(select(problem)),
      tree(scaled_with_slacks(*original_, selection_.scaling, selection_.slack)),
      constant(problem.constant) {
  shift(problem, far_bound);
  remote_limit_ = kRemoteLimit * largest_demand(problem);
  weights.reserve(tree.nodes().size());
  for (const Node& node : tree.nodes()) {
    const double probability = problem.probability[weights.size()];
    const double inherited = kImpossibleWeight * (node.parent < 0 ? 1 : weights[node.parent]);
    weights.push_back(std::max(kLeastWeight, probability > 0 ? probability : inherited));
  }
}

void StandardForm::shift(const Problem& problem, double far_bound) {
  const auto origin = [&](double lower, double upper) { return shift_of(lower, upper, far_bound); };
  const auto is_zero = [&](double lower, double upper) { return origin(lower, upper) == 0; };
  const bool none = std::ranges::equal(problem.lower, problem.upper, is_zero);
  if (original_->comm().min(none ? 1 : 0) > 0) return;
  shift_.resize(problem.lower.size());
  std::ranges::transform(problem.lower, problem.upper, shift_.begin(), origin);
  constant += dot(*original_, Axis::columns, problem.cost, shift_);
  activity_.resize(original_->rows());
  TreeProduct(*original_).multiply(shift_, activity_);
}

/// The most that a scaled row lacks at x = 0, or the nearest limit of a row if none lacks.
double StandardForm::largest_demand(const Problem& problem) const {
  std::array<double, 2> most{};  // of the demands, and of 1 / limit
  for (const Node& node : original_->nodes()) {
    const std::span<const double> factor = selection_.scaling.rows[node.depth];
    for (int i = 0; i < node.rows(); ++i) {
      if (factor[i] == 0) continue;
      const std::size_t at = node.row_offset + i;
      const double origin = activity_.empty() ? 0 : activity_[at];
      const double lack =
          factor[i] * std::max(problem.row_lower[at] - origin, origin - problem.row_upper[at]);
      most[0] = std::max(most[0], lack);
      if (lack < 0) most[1] = std::max(most[1], -1 / lack);
    }
  }
  original_->comm().max(most);
  return std::max({1.0, most[0], most[0] == 0 && most[1] > 0 ? 1 / most[1] : 0});
}

void StandardForm::write_node(const Problem& problem, int index, NodeVectors to) const {
  std::size_t column = 0;
  const auto add_column = [&](double cost, double lower, double upper) {
    to.c[column] = cost;
    to.lower[column] = lower;
    to.upper[column] = upper;
    column += to.stride;
  };
  const Node& node = original_->node(index);
  const std::span<const double> column_factor = selection_.scaling.columns[node.depth];
  for (int j = 0; j < node.columns(); ++j) {
    const double factor = column_factor[j];
    if (factor == 0) continue;
    const std::size_t at = node.column_offset + j;
    const double origin = shift_.empty() ? 0 : shift_[at];
    add_column(problem.cost[at] * factor, (problem.lower[at] - origin) / factor,
               (problem.upper[at] - origin) / factor);
  }

  for (int i = 0; i < node.rows(); ++i) {
    const double factor = selection_.scaling.rows[node.depth][i];
    if (factor == 0) continue;
    const std::size_t at = node.row_offset + i;
    const double origin = activity_.empty() ? 0 : activity_[at];
    const double lower = (problem.row_lower[at] - origin) * factor;
    const double upper = (problem.row_upper[at] - origin) * factor;
    // The row is a^T x + sign s = b, and s is 0 at the row's bound on that side.
    const double sign = selection_.slack[node.depth][i];
    const double side = sign > 0 ? upper : lower;
    // A remote limit becomes a bound of a free slack, so that it sets no scale.
    const double b = std::isfinite(side) && sign * side <= remote_limit_ ? side : 0;
    *to.b = b;
    to.b += to.stride;
    if (sign > 0) add_column(0, b - upper, b - lower);
    if (sign < 0) add_column(0, lower - b, upper - b);
  }
}

std::vector<double> StandardForm::original_x(const Layout* layout,
                                             std::span<const double> x) const {
  std::vector<double> result = shift_;
  result.resize(original_->columns());
  if (layout != nullptr) add_unscaled(*layout, Axis::columns, x, result);
  return result;
}

std::vector<double> StandardForm::original_y(const Layout* layout,
                                             std::span<const double> y) const {
  std::vector<double> result(original_->rows());
  if (layout != nullptr) add_unscaled(*layout, Axis::rows, y, result);
  return result;
}

// Chunk by chunk, so that the lanes of a cache line are read together.
void StandardForm::add_unscaled(const Layout& layout, Axis axis, std::span<const double> own,
                                std::span<double> result) const {
  const StageTable& factors =
      axis == Axis::rows ? selection_.scaling.rows : selection_.scaling.columns;
  for (const Chunk& chunk : layout.chunks()) {
    for (const int index : chunk.nodes) {
      if (index == Chunk::kFiller) continue;
      const Node& node = original_->node(index);
      const Layout::Place place = layout.place(index, axis);
      const double* factor = factors[node.depth].data();
      std::size_t kept = 0;
      for (double& entry : part(result, node, axis)) {
        if (*factor != 0) entry += *factor * own[place[kept++]];
        ++factor;
      }
    }
  }
}

}  // namespace bqbench::ipm
