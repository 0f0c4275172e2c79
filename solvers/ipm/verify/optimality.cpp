#include "solvers/ipm/verify/optimality.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "solvers/ipm/kernels/tree_product.hpp"
#include "solvers/model/vectors.hpp"

namespace bqbench::ipm {
namespace {

/// Rounding error in a multiplier, times the distance to a bound this much beyond its value, would
/// swamp the gap. Such a bound counts as absent, so its multiplier as a residual.
constexpr double kRemoteBound = 1e6;
/// By how much a certificate's margin must exceed its own violations.
constexpr double kCertificateMargin = 1e3;
/// A residual is relative to the LP's largest value, but to no more than this many times the terms
/// of its own row or column. So one large value hides nothing elsewhere.
constexpr double kLargestSpread = 1e3;

/// Values with their bounds and multipliers: x and the reduced costs, or A x and y.
struct Terms {
  double violation = 0;
  double size = 0;
  double wrong_sign = 0;
  double gap = 0;  ///< the sum of multiplier (value - its bound)
  double absolute_gap = 0;
  double local_violation = 0;  ///< the largest over its own entry's scale
  double local_wrong_sign = 0;
};

/// What an entry's value and multiplier are measured against, apart from themselves. An empty span
/// stands for zeros.
struct LocalScales {
  std::span<const double> values;
  std::span<const double> multipliers;
  double cost_unit = 1;
};

Terms compare_with_bounds(const Tree& tree, Axis axis, std::span<const double> values,
                          std::span<const double> multipliers, std::span<const double> lower,
                          std::span<const double> upper, const LocalScales& scales = {}) {
  const auto at = [](std::span<const double> scale, std::size_t k) {
    return scale.empty() ? 0 : scale[k];
  };
  std::array<double, 5> largest{};
  std::array<double, 2> sums{};
  const auto finite_size = [](double bound) { return std::isinf(bound) ? 0 : std::abs(bound); };
  for (const Node& node : tree.nodes()) {
    if (!node.owned) continue;
    const std::size_t first = offset(node, axis);
    for (std::size_t k = first; k < first + extent(node, axis); ++k) {
      const double value = values[k];
      const double multiplier = multipliers[k];
      const double violation = std::max(lower[k] - value, value - upper[k]);
      if (violation > largest[3]) {  // a scale is at least 1
        largest[0] = std::max(largest[0], violation);
        largest[3] = std::max(largest[3], violation / (1 + std::abs(value) + at(scales.values, k)));
      }
      largest[1] = std::max(largest[1], std::min(std::abs(value), std::max(finite_size(lower[k]),
                                                                           finite_size(upper[k]))));
      const double bound = multiplier > 0 ? lower[k] : upper[k];
      const bool held = std::abs(bound) <= kRemoteBound * (1 + std::abs(value));
      if (!held) {
        largest[2] = std::max(largest[2], std::abs(multiplier));
        largest[4] = std::max(
            largest[4], std::abs(multiplier) / (scales.cost_unit + at(scales.multipliers, k)));
      }
      const double term = multiplier * (held ? value - bound : value);
      sums[0] += term;
      sums[1] += std::abs(term);
    }
  }
  tree.comm().max(largest);
  tree.comm().sum(sums);
  return {largest[0], largest[1], largest[2], sums[0], sums[1], largest[3], largest[4]};
}

/// The least of multipliers^T values within the finite bounds, and what spoils that figure.
struct Support {
  double least = 0;
  double size = 0;        ///< the sum of the terms' magnitudes
  double wrong_sign = 0;  ///< the largest multiplier that meets an infinite bound
};

Support support(const Tree& tree, Axis axis, std::span<const double> multipliers,
                std::span<const double> lower, std::span<const double> upper) {
  std::vector<double> bound(multipliers.size());
  std::vector<double> signed_size(multipliers.size());
  double wrong_sign = 0;
  for (std::size_t k = 0; k < bound.size(); ++k) {
    bound[k] = multipliers[k] > 0 ? lower[k] : upper[k];
    if (std::isinf(bound[k])) {
      wrong_sign = std::max(wrong_sign, std::abs(multipliers[k]));
      bound[k] = 0;
    }
    signed_size[k] = std::copysign(bound[k], multipliers[k]);
  }
  return {dot(tree, axis, multipliers, bound), dot(tree, axis, multipliers, signed_size),
          tree.comm().max(wrong_sign)};
}

}  // namespace

// c^T x - (the dual objective) = sum of r (x - bound) + sum of y (A x - bound), with r = c - A^T y.
Optimality measure_optimality(const Problem& problem, std::span<const double> x,
                              std::span<const double> y) {
  const Tree& tree = *problem.tree;
  const double cost_size = max_norm(tree, problem.cost);
  const double unit = cost_size > 0 ? std::min(1.0, cost_size) : 1;
  TreeProduct a(tree);
  // For the rows and then for the columns: a product, and the sums of its terms' magnitudes.
  std::vector<double> product(std::max(tree.rows(), tree.columns()));
  std::vector<double> terms(product.size());
  a.multiply(x, product);
  a.multiply(x, terms, Summands::magnitudes);
  const Terms rows = compare_with_bounds(tree, Axis::rows, product, y, problem.row_lower,
                                         problem.row_upper, {terms, {}, unit});
  a.multiply_transposed(y, product);
  for (std::size_t j = 0; j < x.size(); ++j) product[j] = problem.cost[j] - product[j];
  a.multiply_transposed(y, terms, Summands::magnitudes);
  for (std::size_t j = 0; j < x.size(); ++j) terms[j] += std::abs(problem.cost[j]);
  const Terms columns = compare_with_bounds(tree, Axis::columns, x, product, problem.lower,
                                            problem.upper, {{}, terms, unit});
  const double cost = dot(tree, Axis::columns, problem.cost, x);
  Optimality result{.objective = problem.constant + cost};
  result.primal_residual = std::max(
      std::max(rows.violation, columns.violation) / (1 + std::max(rows.size, columns.size)),
      std::max(rows.local_violation, columns.local_violation) / kLargestSpread);
  result.dual_residual =
      std::max(std::max(rows.wrong_sign, columns.wrong_sign) / (unit + cost_size),
               std::max(rows.local_wrong_sign, columns.local_wrong_sign) / kLargestSpread);
  result.gap = std::max(std::abs(rows.gap + columns.gap), columns.absolute_gap) /
               (unit + std::min(std::abs(cost), std::abs(result.objective)));
  return result;
}

bool proves_infeasible(const Problem& problem, std::span<const double> y, double tolerance) {
  const Tree& tree = *problem.tree;
  std::vector<double> reduced(tree.columns());
  multiply_transposed(tree, y, reduced);
  for (double& entry : reduced) entry = -entry;
  // 0 = y^T (A x) + reduced^T x, which is at least the sum of both supports.
  const Support rows = support(tree, Axis::rows, y, problem.row_lower, problem.row_upper);
  const Support columns = support(tree, Axis::columns, reduced, problem.lower, problem.upper);
  const double margin = rows.least + columns.least;
  const double wrong_sign = std::max(rows.wrong_sign, columns.wrong_sign);
  const double size = max_norm(tree, y);
  return margin > tolerance * (size + rows.size + columns.size) &&
         margin > kCertificateMargin * wrong_sign && wrong_sign <= tolerance * size;
}

std::vector<double> recession_bounds(std::span<const double> bounds, double reach) {
  std::vector<double> result(bounds.size());
  std::ranges::transform(bounds, result.begin(), [&](double bound) {
    return std::isinf(bound) ? std::copysign(reach, bound) : 0;
  });
  return result;
}

bool is_improving_ray(const Problem& problem, std::span<const double> ray, double tolerance) {
  const Tree& tree = *problem.tree;
  const auto violation = [&](Axis axis, std::span<const double> values,
                             std::span<const double> lower, std::span<const double> upper) {
    return compare_with_bounds(tree, axis, values, values, recession_bounds(lower, kInfinity),
                               recession_bounds(upper, kInfinity))
        .violation;
  };
  std::vector<double> activity(tree.rows());
  multiply(tree, ray, activity);
  const double worst =
      std::max(violation(Axis::rows, activity, problem.row_lower, problem.row_upper),
               violation(Axis::columns, ray, problem.lower, problem.upper));
  const double size = max_norm(tree, ray);
  const double cost_size = max_norm(tree, problem.cost);
  const double fall = -dot(tree, Axis::columns, problem.cost, ray);
  std::vector<double> signed_ray(ray.size());
  std::ranges::transform(ray, problem.cost, signed_ray.begin(),
                         [](double entry, double cost) { return std::copysign(entry, cost); });
  const double terms = dot(tree, Axis::columns, problem.cost, signed_ray);
  return worst <= tolerance * size &&
         fall > tolerance * (std::min(1.0, cost_size) * size + terms) &&
         fall > kCertificateMargin * cost_size * worst;
}

}  // namespace bqbench::ipm
