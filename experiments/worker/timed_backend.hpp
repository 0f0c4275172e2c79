#pragma once

#include <functional>

#include "solvers/backends/registry.hpp"

namespace bqbench {

/// What this rank has spent in back-ends.
struct BackendTimes {
  double analyze = 0;
  double factorize = 0;
  double solve = 0;
  int factorizations = 0;
  int solves = 0;
};

/// The same back-end, adding its times by the clock `now` to `times`, which must outlive it.
BackendInfo timed(BackendInfo info, const std::function<double()>& now, BackendTimes& times);

}  // namespace bqbench
