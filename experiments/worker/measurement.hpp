#pragma once

#include <array>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "experiments/worker/measure.hpp"
#include "experiments/worker/phase_timer.hpp"
#include "solvers/backends/refinement.hpp"

namespace bqbench {

/// The steps of timing one back-end on one instance. All are collective, and write to the record.
class Measurement {
 public:
  /// Loads the instance. The arguments must outlive this.
  Measurement(const MeasureJob& job, const Worker& worker, Record& record);

  void analyze();
  void warm_up();
  /// Adds a round of samples.
  void sample();
  /// Times a pass on each variation of the platform that the job names, if the clock is counted.
  void vary_platform();
  /// Judges the last answer, and notes what it took.
  void verify();

  /// Throws InputError on rank 0 if the file cannot be written.
  void write_trace();

  [[nodiscard]] const Instance& instance() const { return instance_; }
  [[nodiscard]] std::span<const double> answer() const { return dy_; }

 private:
  struct Pass {
    double factorize = 0;
    double solve = 0;
    double received_bytes = 0;
    double messages = 0;
    double message_bytes = 0;  ///< with those of MPI's own collectives
    std::array<double, 3> activities{};

    [[nodiscard]] double in(Activity activity) const {
      return activities[static_cast<int>(activity)];
    }
  };

  Pass pass();
  /// For what no back-end states: so many products with this rank's blocks.
  void charge_products(double count);

  const MeasureJob& job_;
  const Worker& worker_;
  Record& record_;
  Instance instance_;
  Timeline timeline_;
  PhaseTimer timer_;
  WorkCharger charger_;
  std::unique_ptr<Backend> backend_;
  NormalMatrix matrix_;
  Refinement refinement_;
  std::optional<Refined> first_;
  std::vector<double> dy_;
  double last_heartbeat_ = 0;
};

}  // namespace bqbench
