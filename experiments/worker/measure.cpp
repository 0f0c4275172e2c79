#include "experiments/worker/measure.hpp"

#include <algorithm>

#include "experiments/hardware/probes.hpp"
#include "experiments/records/fields.hpp"
#include "experiments/system/host.hpp"
#include "experiments/worker/dump.hpp"
#include "experiments/worker/measurement.hpp"
#include "solvers/backends/rivals/shared/help.hpp"
#include "solvers/ipm/solve_lp.hpp"
#include "solvers/model/errors.hpp"
#include "solvers/model/vectors.hpp"

namespace bqbench {
namespace {

/// The backward error of one untimed solve, if that gives an answer.
std::optional<double> error_of(Backend& backend, const Instance& instance, int refinements) {
  NormalMatrix matrix(instance.tree, instance.d);
  std::vector<double> dy(instance.b.size());
  std::vector<double> residual(dy.size());
  try {
    backend.analyze(instance.tree);
    backend.factorize(instance.d);
    Refinement().solve(backend, matrix, instance.b, dy, {.max_steps = refinements});
  } catch (const Breakdown& failure) {
    // Iterations that do not converge leave their last iterate in dy.
    if (dynamic_cast<const NoConvergence*>(&failure) == nullptr) return std::nullopt;
  }
  const double error = matrix.backward_error(instance.b, dy, residual);
  return std::isfinite(error) ? std::optional(error) : std::nullopt;
}

}  // namespace

void MeasureJob::fields(Fields& io) {
  Subject::fields(io);
  io("samples", samples);
  io("warmup", warmup);
  io("warmup_seconds", warmup_seconds);
  io("refine", refine);
  io("probe_automatic", probe_automatic);
  io("probe_peak", probe_peak);
  io("probe_bandwidth", probe_bandwidth);
  io("probe_help", probe_help);
  io("dump", dump);
  io("vary", vary);
  io("vary_by", vary_by);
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
    measurement.vary_platform();
    measurement.verify();
  } catch (const NoConvergence& failure) {
    measurement.verify();
    record.fail(failure.what() + (record.ok() ? "" : "; " + record.reason),
                Failure::no_convergence);
  } catch (const Breakdown& breakdown) {
    record.fail(breakdown.what(), Failure::breakdown);
  } catch (const InputError& refusal) {  // of one back-end; the sweep goes on
    record.status = Status::skipped;
    record.reason = refusal.what();
  }
  record.peak_rss_bytes = worker.comm.max(peak_rss_bytes());
  if (job.probe_bandwidth && worker.comm.rank() == 0) {
    record.machine.bandwidth_bytes = {measure_bandwidth_bytes()};
  }
  if (job.probe_help && worker.comm.size() == 1 && record.status != Status::skipped) {
    const auto create = [&] { return worker.backends.find(job.backend).create({}); };
    record.help = {error_of(*without_help(create()), instance, 0),
                   error_of(*with_help(create()), instance, job.refine)};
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
  if (!job.trace.empty()) measurement.write_trace();
  return record;
}

}  // namespace bqbench
