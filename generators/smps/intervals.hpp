#pragma once

#include <cmath>
#include <utility>

#include "generators/smps/bound_type.hpp"

namespace bqbench::smps {

/// Files write infinity as 1e20 or 1e30.
inline double as_bound(double value) {
  return std::abs(value) >= 1e20 ? value * kNoBound : value;
}

/// Of a row of type E, L or G. `range` is NaN for a row without one.
inline std::pair<double, double> row_interval(char type, double rhs, double range) {
  rhs = as_bound(rhs);
  range = as_bound(range);
  if (std::isnan(range)) return {type == 'L' ? -kNoBound : rhs, type == 'G' ? kNoBound : rhs};
  if (type == 'L' || (type == 'E' && range < 0)) return {rhs - std::abs(range), rhs};
  return {rhs, rhs + std::abs(range)};
}

/// False for NaN too. Finite bounds that cross are the solver's to report as infeasible.
inline bool is_interval(double lower, double upper) {
  return lower < kNoBound && upper > -kNoBound;
}

}  // namespace bqbench::smps
