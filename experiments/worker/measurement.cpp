#include "experiments/worker/measurement.hpp"

#include <cblas.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "experiments/system/output_file.hpp"
#include "solvers/backends/effort.hpp"
#include "solvers/parallel/traffic.hpp"

namespace bqbench {
namespace {

constexpr int kMostExtraWarmups = 20;
constexpr double kHeartbeatSeconds = 0.5;

Instance load_and_describe(const MeasureJob& job, const Worker& worker, Record& record) {
  record.id = {job.backend, worker.comm.size(), job.split, describe(job.instance), worker.mode};
  if (worker.mode == Mode::simulated) record.id.clock = job.clock;
  record.blas_kernel = openblas_get_corename();
  Instance instance = load_instance(job.instance, worker.comm, parse_split(job.split), record);
  const TreeTotals whole = totals(instance.tree);
  const bool sparse = std::ranges::any_of(
      instance.tree.nodes(), [](const Node& node) { return node.a.pattern() != nullptr; });
  if (worker.comm.max(sparse ? 1.0 : 0.0) == 0) record.flops = whole.flops;
  record.block_bytes = whole.nonzeros * sizeof(double);
  return instance;
}

void append_samples(Samples& samples, const Samples& more) {
  samples.insert(samples.end(), more.begin(), more.end());
}

}  // namespace

Measurement::Measurement(const MeasureJob& job, const Worker& worker, Record& record)
    : job_(job),
      worker_(worker),
      record_(record),
      instance_(load_and_describe(job, worker, record)),
      timer_(worker, job.trace.empty() ? nullptr : &timeline_),
      charger_(timer_, worker.counted, job.backend),
      matrix_(instance_.tree, instance_.d),
      dy_(instance_.b.size()) {
  BackendOptions options{.observer = &timer_};
  if (worker.counted != nullptr) options.observer = &charger_;
  options.progress = worker.report;
  backend_ = worker.backends.find(job.backend).create(options);
}

void Measurement::analyze() {
  worker_.backends.find(job_.backend).require(instance_.tree);
  const double seconds = timer_.time(Phase::analyze, [&] {
    backend_->analyze(instance_.tree);
    charge_products(2);  // as much as reading the blocks and packing them
  });
  record_.seconds.analyze = {worker_.comm.max(seconds)};
  record_.settings = backend_->settings();
}

void Measurement::warm_up() {
  const double start = worker_.now();
  for (int done = 0; done < job_.warmup; ++done) pass();
  for (int extra = 0; job_.warmup > 0 && extra < kMostExtraWarmups; ++extra) {
    if (worker_.comm.max(worker_.now() - start) >= job_.warmup_seconds) break;
    pass();
  }
}

void Measurement::sample() {
  const Communicator& comm = worker_.comm;
  Samples factorize;
  Samples solve;
  std::array<Samples, 3> activities;
  Pass timed;
  for (int done = 0; done < job_.samples; ++done) {
    timed = pass();
    factorize.push_back(timed.factorize);
    solve.push_back(timed.solve);
    for (int a = 0; a < 3; ++a) activities[a].push_back(timed.activities[a] / comm.size());
  }
  comm.max(factorize);
  comm.max(solve);
  append_samples(record_.seconds.factorize, factorize);
  append_samples(record_.seconds.solve, solve);
  record_.rounds.push_back(job_.samples);
  if (!timer_.heard()) return;
  for (Samples& seconds : activities) comm.sum(seconds);
  append_samples(record_.breakdown.compute, activities[0]);
  append_samples(record_.breakdown.communication, activities[1]);
  append_samples(record_.breakdown.coordination, activities[2]);
  record_.received_bytes = comm.max(timed.received_bytes);
  if (worker_.counted == nullptr) return;
  record_.busiest_seconds =
      comm.max(timed.in(Activity::compute) + timed.in(Activity::coordination));
  record_.traffic = {comm.sum(timed.messages), comm.sum(timed.message_bytes),
                     comm.max(timed.messages), comm.max(timed.message_bytes)};
}

void Measurement::vary_platform() {
  if (worker_.counted == nullptr) return;
  const Communicator& comm = worker_.comm;
  const auto time = [&](auto& entry) {
    const Pass timed = pass();
    entry.seconds = comm.max(timed.factorize) + comm.max(timed.solve);
    entry.communication = comm.sum(timed.in(Activity::communication)) / comm.size();
  };
  for (const std::string& parameter : job_.vary) {
    for (const double factor : job_.vary_by) {
      worker_.counted->vary(parameter, factor);
      time(record_.variations.emplace_back(Record::Variation{parameter, factor}));
    }
    worker_.counted->vary(parameter, 1);
  }
  for (const double latency : job_.map_latencies) {
    for (const double bandwidth : job_.map_bandwidths) {
      worker_.counted->use_network(latency, bandwidth);
      time(record_.networks.emplace_back(Record::Network{latency, bandwidth}));
    }
  }
}

void Measurement::verify() {
  std::vector<double> residual(dy_.size());
  record_.judge(matrix_.backward_error(instance_.b, dy_, residual));
  record_.settings = backend_->settings();
  if (const auto* stating = dynamic_cast<const StatesEffort*>(backend_.get())) {
    const Effort effort = stating->effort();
    record_.factor = {effort.factor_nonzeros, effort.factor_flops};
    record_.iterations = effort.iterations;
  }
  // An answer that the back-end has iterated on is no unrefined one.
  if (first_ && std::isfinite(first_->unrefined_error) &&
      (first_->steps > 0 || record_.iterations == 0)) {
    record_.refinement = {first_->steps, first_->unrefined_error};
  }
  if (worker_.counted != nullptr && worker_.comm.max(charger_.stated() ? 1.0 : 0.0) == 0) {
    record_ = {.id = record_.id, .reason = job_.backend + " states no work; see --clock"};
  }
}

void Measurement::write_trace() {
  timeline_.gather(worker_.comm);
  if (worker_.comm.rank() > 0) return;
  write_atomically(job_.trace,
                   [&](std::ostream& out) { timeline_.write(out, record_.id, "pass"); });
}

Measurement::Pass Measurement::pass() {
  Pass timed;
  const auto time = [&](Phase phase, const auto& step) {
    timer_.take_activities();
    const std::uint64_t before = worker_.comm.received_bytes();
    const Traffic earlier = traffic_of(worker_.comm);
    const double seconds = timer_.time(phase, step);
    const Traffic later = traffic_of(worker_.comm);
    timed.messages += static_cast<double>(later.messages - earlier.messages);
    timed.message_bytes += static_cast<double>(later.bytes - earlier.bytes);
    timed.received_bytes += static_cast<double>(worker_.comm.received_bytes() - before);
    const std::array<double, 3> activities = timer_.take_activities();
    for (int a = 0; a < 3; ++a) timed.activities[a] += activities[a];
    return seconds;
  };
  const auto refine = [&] {
    const Refined refined =
        refinement_.solve(*backend_, matrix_, instance_.b, dy_, {.max_steps = job_.refine});
    charge_products(2 * (refined.steps + 1));  // the residuals
    return refined;
  };
  timed.factorize = time(Phase::factorize, [&] { backend_->factorize(instance_.d); });
  // An untimed solve tells if refinement is needed. If not, no sample pays for a residual.
  if (!first_) first_ = refine();
  std::ranges::fill(dy_, std::numeric_limits<double>::quiet_NaN());
  timed.solve = first_->steps > 0
                    ? time(Phase::substitute, refine)
                    : time(Phase::substitute, [&] { backend_->solve(instance_.b, dy_); });
  timeline_.end_step();
  if (worker_.now() > last_heartbeat_ + kHeartbeatSeconds) {
    last_heartbeat_ = worker_.now();
    worker_.report("");
  }
  return timed;
}

void Measurement::charge_products(double count) {
  if (worker_.counted == nullptr) return;
  NodeWork work;
  for (const Node& node : instance_.tree.nodes()) {
    const auto entries = static_cast<double>(node.nonzeros());
    work += dense_work::call(2 * entries, entries);
  }
  timer_.begin(Activity::compute);
  worker_.counted->wait(worker_.counted->seconds_for(count * work, job_.backend));
}

}  // namespace bqbench
