#include "experiments/worker/measure.hpp"

#include <algorithm>

#include "experiments/hardware/probes.hpp"
#include "experiments/records/fields.hpp"
#include "experiments/system/host.hpp"
#include "experiments/worker/dump.hpp"
#include "experiments/worker/measurement.hpp"
#include "solvers/ipm/solve_lp.hpp"
#include "solvers/model/errors.hpp"
#include "solvers/model/vectors.hpp"

namespace bqbench {

void MeasureJob::fields(Fields& io) {
  Subject::fields(io);
  io("samples", samples);
  io("warmup", warmup);
  io("warmup_seconds", warmup_seconds);
  io("refine", refine);
  io("probe_automatic", probe_automatic);
  io("probe_peak", probe_peak);
  io("probe_bandwidth", probe_bandwidth);
  io("dump", dump);
  io("map_latencies", map_latencies);
  io("map_bandwidths", map_bandwidths);
}

Record perform(const MeasureJob& job, const Worker& worker) {
  Record record;
  Measurement measurement(job, worker, record);
  const Instance& instance = measurement.instance();
  worker.report("");
  try {
    measurement.analyze();
    worker.report("");
    const double peak_before = job.probe_peak ? measure_peak_flops() : 0;
    measurement.warm_up();
    measurement.sample();
    // The larger probe, so that a share of the peak is never flattered.
    if (job.probe_peak) record.machine.peak_flops = {std::max(peak_before, measure_peak_flops())};
    measurement.map_networks();
    measurement.verify();
  } catch (const NoConvergence& failure) {
    measurement.verify();
    record.fail(failure.what() + (record.ok() ? "" : "; " + record.reason));
  } catch (const Breakdown& breakdown) {
    record.fail(breakdown.what());
  } catch (const InputError& refusal) {  // of one back-end; the sweep goes on
    record.status = Status::skipped;
    record.reason = refusal.what();
  }
  record.peak_rss_bytes = worker.comm.max(peak_rss_bytes());
  if (job.probe_bandwidth && worker.comm.rank() == 0) {
    record.machine.bandwidth_bytes = {measure_bandwidth_bytes()};
  }
  if (job.probe_automatic) {
    record.automatic = default_backends(worker.backends, instance.tree).front().name;
  }
  if (!job.dump.empty()) {
    const bool answered = !record.rounds.empty();
    const std::vector<double> dy =
        answered ? gather_vector(instance.tree, Axis::rows, measurement.answer())
                 : std::vector<double>();
    dump_instance(job.dump, job.instance, instance, dy);
  }
  return record;
}

}  // namespace bqbench
