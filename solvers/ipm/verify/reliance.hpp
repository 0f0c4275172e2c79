#pragma once

#include <span>
#include <vector>

#include "solvers/ipm/problem/problem.hpp"

namespace bqbench::ipm {

/// The constraints that x must meet, which are the rows, or that y must meet, which are the signs
/// of the columns' reduced costs.
struct Constraints {
  Axis axis = Axis::rows;
  std::span<const double> variables;  ///< x or y
  std::vector<double> size;           ///< the sum of the terms' magnitudes, with the constant's
  std::vector<double> violation;      ///< negative where there is slack
  std::vector<double> constant;       ///< the magnitude of the nearest bound, or of the cost
};

/// An error, and this rank's row or column that has the largest.
struct Blame {
  double error = 0;
  double own_error = 0;
  Axis axis = Axis::rows;
  std::size_t at = 0;
};

/// How much the answer relies on violations, in a measure that no choice of units can hide.
/// It is to be held against the tolerance. Collective.
Blame reliance_on_violations(const Tree& tree, Constraints constraints, double tolerance);

}  // namespace bqbench::ipm
