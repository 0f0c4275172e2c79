// Our own method as an LpSolver, with its back-ends timed and its iterations logged.

#include <fmt/format.h>

#include <array>
#include <memory>
#include <utility>

#include "experiments/system/host.hpp"
#include "experiments/system/interrupts.hpp"
#include "experiments/worker/lp_solver.hpp"
#include "generators/text/words.hpp"
#include "solvers/backends/augmented_backend.hpp"

namespace bqbench {
namespace {

/// Adds its lifetime to a total, also when a factorization throws.
class Lap {
 public:
  Lap(const Worker& worker, double& total) : worker_(worker), total_(total) {
    total_ -= worker_.now();
  }
  Lap(const Lap&) = delete;
  Lap& operator=(const Lap&) = delete;
  ~Lap() { total_ += worker_.now(); }

 private:
  const Worker& worker_;
  double& total_;
};

/// A back-end that adds this rank's times and counts to a result, and notes its settings there.
template <class Interface>
class Timed : public Interface {
 public:
  Timed(std::unique_ptr<Backend> inner, std::string name, const Worker& worker, Solve& result)
      : inner_(std::move(inner)), name_(std::move(name)), worker_(worker), result_(result) {}

  void analyze(const Tree& tree) override {
    const Lap lap(worker_, result_.seconds->analyze);
    inner_->analyze(tree);
    const std::string text = inner_->settings();  // the LP itself is analyzed first
    if (text.empty() || !result_.backend_settings.emplace(name_, text).second) return;
    worker_.report(fmt::format("{}: {}", name_, text));
  }
  void factorize(std::span<const double> d) override {
    const Lap lap = factorizing();
    inner_->factorize(d);
  }
  void solve(std::span<const double> b, std::span<double> dy) override {
    const Lap lap = solving();
    inner_->solve(b, dy);
  }

 protected:
  Lap factorizing() {
    ++result_.factorizations;
    return {worker_, result_.seconds->factorize};
  }
  Lap solving() {
    ++result_.substitutions;
    return {worker_, result_.seconds->substitute};
  }
  Interface& inner() { return static_cast<Interface&>(*inner_); }

 private:
  std::unique_ptr<Backend> inner_;
  std::string name_;
  const Worker& worker_;
  Solve& result_;
};

class TimedAugmented final : public Timed<AugmentedBackend> {
 public:
  using Timed::Timed;

  void factorize_regularized(std::span<const double> d, std::span<const double> delta) override {
    const Lap lap = factorizing();
    inner().factorize_regularized(d, delta);
  }
  void solve_augmented(std::span<const double> f, std::span<const double> g, std::span<double> dx,
                       std::span<double> dy) override {
    const Lap lap = solving();
    inner().solve_augmented(f, g, dx, dy);
  }
};

void time_backend(BackendInfo& info, const Worker& worker, Solve& result) {
  info.create = [create = info.create, name = info.name, &worker,
                 &result](BackendOptions options) -> std::unique_ptr<Backend> {
    options.progress = worker.report;
    std::unique_ptr<Backend> inner = create(options);
    if (dynamic_cast<AugmentedBackend*>(inner.get()) != nullptr) {
      return std::make_unique<TimedAugmented>(std::move(inner), name, worker, result);
    }
    return std::make_unique<Timed<Backend>>(std::move(inner), name, worker, result);
  };
}

/// Its lines only show that it is alive, and not so often that they slow a tiny solve.
Worker quieted(const Worker& worker) {
  constexpr double kLeastInterval = 0.01;
  Worker quiet = worker;
  quiet.report = [&worker, last = worker.now()](std::string_view /*line*/) mutable {
    if (worker.now() < last + kLeastInterval) return;
    last = worker.now();
    worker.report("");
  };
  return quiet;
}

/// Keeps an iteration for the result, and shows it.
void log_iteration(std::string_view task, const Iteration& step, const Worker& worker,
                   Solve& result) {
  if (result.log.empty() || result.log.back().task != task) {
    if (!task.empty()) worker.report(fmt::format("Looking for a certificate: {}", task));
    worker.report(
        "iter  primal objective    dual objective  primal    dual      mu D ratio   error "
        "  steps   back-end");
  }
  result.log.push_back({step, std::string(task)});
  ++result.backend_iterations[step.backend];
  worker.report(fmt::format(
      "{:4} {:17.9e} {:17.9e} {:7.1e} {:7.1e} {:7.1e} {:7.1e} {:7.1e} {:4.2f} {:4.2f} {}",
      step.number, step.primal_objective, step.dual_objective, step.primal_residual,
      step.dual_residual, step.mu, step.d_ratio, step.backward_error, step.primal_step,
      step.dual_step, step.backend));
}

LpSolution solve_by_interior_point(const LinearProgram& lp, const SolveJob& job,
                                   const Worker& worker, Solve& result) {
  const Worker speaker = job.show_log ? worker : quieted(worker);
  worker.comm.barrier();
  const double start = worker.now();
  BackendChoice choice = job.backend == kAutomaticBackend
                             ? choose_backends(worker.backends, lp.tree)
                             : BackendChoice{{worker.backends.find(job.backend)}, {}};
  result.choice = choice.reason;
  if (!choice.reason.empty()) speaker.report("auto chose " + choice.reason);
  if (choice.backends.size() == 1) result.id.backend = choice.backends.front().name;
  for (BackendInfo& info : choice.backends) time_backend(info, speaker, result);
  const auto stop = [&]() -> std::optional<LpStatus> {
    if (interrupt_count() > 0) return LpStatus::interrupted;
    if (job.time_limit && worker.now() - start >= *job.time_limit) return LpStatus::time_limit;
    return std::nullopt;
  };
  const LpOptions options{
      .tolerance = job.tolerance,
      .max_iterations = job.max_iterations,
      .presolve = job.presolve,
      .observer = [&](std::string_view task,
                      const Iteration& step) { log_iteration(task, step, speaker, result); },
      .stop = stop};
  LpSolution solution = solve_lp(lp, choice.backends, options);

  const Solve::Seconds own = *result.seconds;
  std::array slowest{
      own.read,        worker.now() - start, own.analyze + own.factorize + own.substitute,
      own.analyze,     own.factorize,        own.substitute,
      peak_rss_bytes()};
  worker.comm.max(slowest);
  result.seconds = {slowest[0], slowest[1], slowest[2], slowest[3], slowest[4], slowest[5]};
  result.peak_rss_bytes = slowest[6];
  return solution;
}

}  // namespace

LpSolver find_lp_solver(const Registry& backends, std::string_view name) {
  if (lower_case(name) != kAutomaticBackend) return {backends.find(name), solve_by_interior_point};
  const auto cost = [&backends](std::span<const StageSize> stages) {
    return choose_backends(backends, stages, 1).backends.front().cost(stages);
  };
  BackendInfo info{
      kAutomaticBackend, "the back-end that is forecast to be fastest", {}, cost, true};
  info.linking_rows = true;
  return {info, solve_by_interior_point};
}

}  // namespace bqbench
