#pragma once

#include <span>
#include <vector>

#include "solvers/ipm/problem/problem.hpp"

/// Judges of answers. They see the problem as its user stated it, unscaled and without presolve,
/// and nothing of the method but x and y. All are collective.
namespace bqbench::ipm {

/// Neither residual is less than a thousandth of any entry's, relative to that entry's own terms.
struct Optimality {
  double objective = 0;
  /// The largest violation of a bound on A x or x, over 1 + the largest |A x| or bounded |x|.
  double primal_residual = 0;
  /// The largest y or reduced cost whose sign no finite bound allows, over 1 + the largest cost.
  double dual_residual = 0;
  /// |primal - dual objective|, or the columns' terms of it in absolute value if that is more,
  /// over 1 + |objective|, with or without its constant, whichever is less. Where all costs are
  /// below 1, the largest replaces the 1 in both.
  double gap = 0;
};

Optimality measure_optimality(const Problem& problem, std::span<const double> x,
                              std::span<const double> y);

/// Farkas: the bounds on A x make y^T A x larger than the bounds on x let it be.
bool proves_infeasible(const Problem& problem, std::span<const double> y, double tolerance);

/// The cost falls along the ray, and no bound stops it.
bool is_improving_ray(const Problem& problem, std::span<const double> ray, double tolerance);

/// The bounds of a direction along which nothing stops a feasible point: 0 in place of each finite
/// bound, and `reach` with its sign in place of each infinite one.
std::vector<double> recession_bounds(std::span<const double> bounds, double reach);

}  // namespace bqbench::ipm
