#pragma once

#include <functional>
#include <string>

#include "experiments/worker/worker.hpp"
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

/// Hears a back-end's name and its settings after each analysis.
using AnalysisListener = std::function<void(const std::string& name, const std::string& settings)>;

/// The same back-end, adding its times by the worker's clock to `times`, and showing its progress.
/// `worker` and `times` must outlive it.
BackendInfo timed(BackendInfo info, const Worker& worker, BackendTimes& times,
                  const AnalysisListener& analyzed);

}  // namespace bqbench
