#include "experiments/worker/measure.hpp"

#include <cblas.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <optional>

#include "experiments/hardware/probes.hpp"
#include "experiments/records/fields.hpp"
#include "experiments/system/host.hpp"
#include "experiments/worker/dump.hpp"
#include "experiments/worker/phase_timer.hpp"
#include "solvers/backends/effort.hpp"
#include "solvers/backends/refinement.hpp"
#include "solvers/model/errors.hpp"
#include "solvers/model/vectors.hpp"

namespace bqbench {
namespace {

constexpr int kMostExtraWarmups = 20;
constexpr double kHeartbeatSeconds = 0.5;

class Measurement {
 public:
  Measurement(const MeasureJob& job, const Worker& worker, const Instance& instance, Record& record)
      : job_(job),
        worker_(worker),
        instance_(instance),
        record_(record),
        timer_(worker),
        backend_(worker.backends.find(job.backend).create({.observer = &timer_})),
        matrix_(instance.tree, instance.d),
        dy_(instance.b.size()) {}

  void analyze() {
    const double seconds = timer_.time([&] { backend_->analyze(instance_.tree); });
    record_.seconds.analyze = {worker_.comm.max(seconds)};
    record_.settings = backend_->settings();
  }

  void warm_up() {
    const double start = worker_.now();
    for (int done = 0; done < job_.warmup; ++done) pass();
    for (int extra = 0; job_.warmup > 0 && extra < kMostExtraWarmups; ++extra) {
      if (worker_.comm.max(worker_.now() - start) >= job_.warmup_seconds) break;
      pass();
    }
  }

  void sample() {
    std::vector<double> factorize;
    std::vector<double> solve;
    std::array<std::vector<double>, 3> activities;
    double received = 0;
    for (int done = 0; done < job_.samples; ++done) {
      const Pass timed = pass();
      factorize.push_back(timed.factorize);
      solve.push_back(timed.solve);
      received = timed.received_bytes;
      for (int a = 0; a < 3; ++a)
        activities[a].push_back(timed.activities[a] / worker_.comm.size());
    }
    worker_.comm.max(factorize);
    worker_.comm.max(solve);
    record_.seconds.factorize = factorize;
    record_.seconds.solve = solve;
    record_.rounds = {job_.samples};
    if (!timer_.heard()) return;
    for (std::vector<double>& seconds : activities) worker_.comm.sum(seconds);
    record_.breakdown = {activities[0], activities[1], activities[2]};
    record_.received_bytes = worker_.comm.max(received);
  }

  /// Judges the last answer, and notes what it took.
  void verify() {
    std::vector<double> residual(dy_.size());
    record_.judge(matrix_.backward_error(instance_.b, dy_, residual));
    if (first_ && std::isfinite(first_->unrefined_error)) {
      record_.refinement = {first_->steps, first_->unrefined_error};
    }
    record_.settings = backend_->settings();
    if (const auto* stating = dynamic_cast<const StatesEffort*>(backend_.get())) {
      const Effort effort = stating->effort();
      record_.factor = {effort.factor_nonzeros, effort.factor_flops};
      record_.iterations = effort.iterations;
    }
  }

  [[nodiscard]] std::span<const double> answer() const { return dy_; }

 private:
  struct Pass {
    double factorize = 0;
    double solve = 0;
    double received_bytes = 0;
    std::array<double, 3> activities{};
  };

  Pass pass() {
    Pass timed;
    const auto time = [&](const auto& phase) {
      timer_.take_activities();
      const std::uint64_t before = worker_.comm.received_bytes();
      const double seconds = timer_.time(phase);
      timed.received_bytes += static_cast<double>(worker_.comm.received_bytes() - before);
      const std::array<double, 3> activities = timer_.take_activities();
      for (int a = 0; a < 3; ++a) timed.activities[a] += activities[a];
      return seconds;
    };
    const auto refine = [&] {
      return refinement_.solve(*backend_, matrix_, instance_.b, dy_, {.max_steps = job_.refine});
    };
    timed.factorize = time([&] { backend_->factorize(instance_.d); });
    // An untimed solve tells if refinement is needed. If not, no sample pays for a residual.
    if (!first_) first_ = refine();
    std::ranges::fill(dy_, std::numeric_limits<double>::quiet_NaN());
    timed.solve =
        first_->steps > 0 ? time(refine) : time([&] { backend_->solve(instance_.b, dy_); });
    if (worker_.now() > last_heartbeat_ + kHeartbeatSeconds) {
      last_heartbeat_ = worker_.now();
      worker_.report("");
    }
    return timed;
  }

  const MeasureJob& job_;
  const Worker& worker_;
  const Instance& instance_;
  Record& record_;
  PhaseTimer timer_;
  std::unique_ptr<Backend> backend_;
  NormalMatrix matrix_;
  Refinement refinement_;
  std::optional<Refined> first_;
  std::vector<double> dy_;
  double last_heartbeat_ = 0;
};

void note_work(const Tree& tree, Record& record) {
  const TreeTotals whole = totals(tree);
  const bool sparse = std::ranges::any_of(
      tree.nodes(), [](const Node& node) { return node.a.pattern() != nullptr; });
  if (tree.comm().max(sparse ? 1.0 : 0.0) == 0) record.flops = whole.flops;
  record.block_bytes = whole.nonzeros * sizeof(double);
}

}  // namespace

void MeasureJob::fields(Fields& io) {
  io("backend", backend);
  io("instance", instance);
  io("split", split);
  io("samples", samples);
  io("warmup", warmup);
  io("warmup_seconds", warmup_seconds);
  io("refine", refine);
  io("probe_peak", probe_peak);
  io("probe_bandwidth", probe_bandwidth);
  io("dump", dump);
}

Record perform(const MeasureJob& job, const Worker& worker) {
  Record record{
      .id = {job.backend, worker.comm.size(), job.split, describe(job.instance), worker.mode},
      .blas_kernel = openblas_get_corename()};
  const Instance instance =
      load_instance(job.instance, worker.comm, parse_split(job.split), record);
  note_work(instance.tree, record);
  worker.report("");

  Measurement measurement(job, worker, instance, record);
  try {
    measurement.analyze();
    worker.report("");
    const double peak_before = job.probe_peak ? measure_peak_flops() : 0;
    measurement.warm_up();
    measurement.sample();
    // The larger probe, so that a share of the peak is never flattered.
    if (job.probe_peak) record.machine.peak_flops = {std::max(peak_before, measure_peak_flops())};
    measurement.verify();
  } catch (const NoConvergence& failure) {
    measurement.verify();
    record.reason = failure.what() + (record.ok() ? "" : "; " + record.reason);
    record.status = Status::failed;
  } catch (const Breakdown& breakdown) {
    record.status = Status::failed;
    record.reason = breakdown.what();
  }
  record.peak_rss_bytes = worker.comm.max(peak_rss_bytes());
  if (job.probe_bandwidth && worker.comm.rank() == 0) {
    record.machine.bandwidth_bytes = {measure_bandwidth_bytes()};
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
