#pragma once

#include <functional>
#include <string_view>

#include "experiments/records/case_id.hpp"
#include "solvers/backends/registry.hpp"

namespace bqbench {

/// The rates that a platform states, by their names in a record.
inline std::vector<std::string> varied_parameters() {
  return {"call time",         "flop rate",       "byte rate",        "network latency",
          "network bandwidth", "in-node latency", "in-node bandwidth"};
}

/// What a simulator offers a rank on the counted clock.
class CountedClock {
 public:
  virtual ~CountedClock() = default;
  /// What the work takes on this rank's core, at the platform's rates of that name.
  virtual double seconds_for(const NodeWork& work, const std::string& rates) = 0;
  virtual void wait(double seconds) = 0;
  /// A barrier that all ranks leave at the same instant.
  virtual void align() = 0;
  /// Sets one of `varied_parameters()` to `factor` times the platform's own value. Collective.
  virtual void vary(const std::string& parameter, double factor) = 0;
  /// Replaces the network between the nodes. Collective.
  virtual void use_network(double latency, double bandwidth) = 0;
};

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
  CountedClock* counted = nullptr;  ///< null if time passes by itself
};

}  // namespace bqbench
