#pragma once

#include <span>
#include <string>

#include "solvers/ipm/verify/reliance.hpp"

/// Judges of answers. They see the problem as its user stated it, unscaled and without presolve,
/// and nothing of the method but x and y. All are collective.
namespace bqbench::ipm {

/// What a judge asks for.
struct Demands {
  double tolerance = 1e-8;
  /// If the measures in norm meet the tolerance, `reliance_on_violations` must meet it too.
  bool thorough = true;
  /// What rounding x and y to doubles can do to the objective, in tolerances.
  double rounding = 100;
};

struct Optimality {
  double objective = 0;
  /// The largest violation of a bound on A x, over 1 + the largest bounded |A x| or |x|.
  Blame primal = {};
  /// The largest reduced cost whose sign no finite bound allows, over 1 + the largest cost.
  Blame dual = {};
  /// The sum of |multiplier (value - its bound)|, which bounds |primal - dual objective|, over
  /// 1 + |objective|, with or without its constant, whichever is less. Where all costs are
  /// below 1, the largest replaces the 1 here and above.
  double gap = 0;
};

/// First moves x into its bounds, and clears the entries of y that no bound allows.
Optimality measure_optimality(const Problem& problem, std::span<double> x, std::span<double> y,
                              const Demands& demands);

/// The primal measure alone, and the dual one alone.
Blame measure_feasibility(const Problem& problem, std::span<double> x, double tolerance);
Blame measure_dual_feasibility(const Problem& problem, std::span<double> y, double tolerance);

}  // namespace bqbench::ipm
