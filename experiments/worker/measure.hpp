#pragma once

#include <string>
#include <vector>

#include "experiments/records/record.hpp"
#include "experiments/worker/instance_spec.hpp"
#include "experiments/worker/worker.hpp"

namespace bqbench {

/// One process's share of a case.
struct MeasureJob : Subject {
  using Entry = Record;

  int samples = 1;
  int warmup = 1;                 ///< untimed passes
  double warmup_seconds = 0.005;  ///< if there are any, they go on for at least so long
  int refine = 2;                 ///< most steps of refinement
  bool probe_peak = false;
  bool probe_bandwidth = false;
  bool probe_automatic = false;
  bool probe_help = false;
  std::string dump = {};
  /// On the counted clock, one more pass is timed with each parameter times each factor,
  std::vector<std::string> vary = {};
  std::vector<double> vary_by = {};
  /// and one on each network of this grid.
  std::vector<double> map_latencies = {};
  std::vector<double> map_bandwidths = {};

  void fields(Fields& io);
};

/// Times the job, and verifies its last answer.
Record perform(const MeasureJob& job, const Worker& worker);

}  // namespace bqbench
