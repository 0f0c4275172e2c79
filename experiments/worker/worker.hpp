#pragma once

#include <functional>
#include <string_view>

#include "experiments/records/case_id.hpp"
#include "solvers/backends/registry.hpp"

namespace bqbench {

/// What a task has to work with. Each task is an overload of `perform(job, worker)`, which is
/// collective, and whose result on rank 0 is the answer.
struct Worker {
  Communicator comm;
  const Registry& backends;
  Mode mode;
  /// Seconds; simulated ones under the simulator.
  std::function<double()> now;
  /// Shows a line of progress, and that the worker is alive; an empty line does only the latter.
  /// Only rank 0 is heard.
  std::function<void(std::string_view line)> report;
};

}  // namespace bqbench
