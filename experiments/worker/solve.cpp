#include "experiments/worker/solve.hpp"

#include <fmt/format.h>

#include <array>
#include <map>

#include "experiments/records/fields.hpp"
#include "experiments/system/host.hpp"
#include "experiments/system/output_file.hpp"
#include "experiments/system/process.hpp"
#include "experiments/worker/lp_source.hpp"
#include "experiments/worker/timed_backend.hpp"
#include "generators/lp/solution_csv.hpp"

namespace bqbench {
namespace {

/// Keeps the iterations for the result, and shows them as they come.
class IterationLog {
 public:
  IterationLog(const Worker& worker, bool shown) : worker_(worker), shown_(shown) {}

  void add(std::string_view task, const Iteration& step) {
    if (entries_.empty() || entries_.back().task != task) {
      if (!task.empty()) worker_.report(fmt::format("Looking for a certificate: {}", task));
      worker_.report(
          "iter  primal objective    dual objective  primal    dual      mu D ratio   error "
          "  steps   back-end");
    }
    entries_.push_back({step, std::string(task)});
    if (!shown_) return worker_.report("");
    worker_.report(fmt::format(
        "{:4} {:17.9e} {:17.9e} {:7.1e} {:7.1e} {:7.1e} {:7.1e} {:7.1e} {:4.2f} {:4.2f} {}",
        step.number, step.primal_objective, step.dual_objective, step.primal_residual,
        step.dual_residual, step.mu, step.d_ratio, step.backward_error, step.primal_step,
        step.dual_step, step.backend));
  }

  void write_to(Solve& result) const {
    result.log = entries_;
    for (const Solve::Step& step : entries_) ++result.backend_iterations[step.iteration.backend];
  }

 private:
  const Worker& worker_;
  bool shown_;
  std::vector<Solve::Step> entries_;
};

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

std::vector<Solve::Decision> first_stage(const LinearProgram& lp, const std::vector<double>& x) {
  std::vector<Solve::Decision> decision;
  for (int j = 0; j < lp.tree.node(0).columns(); ++j) {
    const std::string name = column_name(lp, 0, j);
    if (!name.empty()) decision.push_back({name, x[j]});
  }
  return decision;
}

Solve summarize(CaseId id, const SourcedLp& loaded, const LpSolution& solution) {
  Solve result{.id = std::move(id),
               .status = std::string(to_string(solution.status)),
               .planted_objective = loaded.planted_optimum,
               .iterations = solution.iterations,
               .remarks = loaded.remarks};
  if (solution.status != LpStatus::infeasible && solution.status != LpStatus::unbounded) {
    result.objective = solution.objective;
    result.primal_residual = solution.primal_residual;
    result.dual_residual = solution.dual_residual;
    result.gap = solution.gap;
  }
  if (result.ok()) {
    result.first_stage = first_stage(loaded.lp, solution.x);
  } else {
    result.reason = solution.reason;
  }
  return result;
}

void write_solution(const std::string& file, const LinearProgram& lp, const LpSolution& solution) {
  const SolutionTable table(lp, solution.x);
  lp.tree.comm().agree([&] {
    if (lp.tree.comm().rank() > 0) return;
    write_atomically(file, [&](std::ostream& out) { table.write_csv(out); });
  });
}

}  // namespace

void SolveJob::fields(Fields& io) {
  io("instance", instance);
  io("backend", backend);
  io("lp", lp);
  io("max_iterations", max_iterations);
  io("presolve", presolve);
  io("show_log", show_log);
  io("show_remarks", show_remarks);
  io("solution_file", solution_file);
}

// Faults on small pages can take a third of a solve. So glibc is to grow its heap by huge pages,
// and to reuse what is freed.
std::map<std::string, std::string> solve_environment() {
  const std::string own = variable("GLIBC_TUNABLES");
  return {{"GLIBC_TUNABLES", !own.empty() ? own
                                          : "glibc.malloc.hugetlb=1:glibc.malloc.top_pad=0x200000:"
                                            "glibc.malloc.mmap_threshold=0x2000000:"
                                            "glibc.malloc.trim_threshold=0x10000000"}};
}

Solve perform(const SolveJob& job, const Worker& worker) {
  const double read_start = worker.now();
  const SourcedLp loaded = load_lp(job.instance, parse_lp_kind(job.lp), worker.comm);
  const double read_seconds = worker.now() - read_start;
  for (const std::string& remark : loaded.remarks) worker.report(job.show_remarks ? remark : "");

  const Worker speaker = job.show_log ? worker : quieted(worker);
  worker.comm.barrier();
  const double solve_start = worker.now();
  BackendChoice choice = job.backend == kAutomaticBackend
                             ? choose_backends(worker.backends, loaded.lp.tree)
                             : BackendChoice{{worker.backends.find(job.backend)}, {}};
  if (!choice.reason.empty()) speaker.report("auto chose " + choice.reason);
  std::map<std::string, std::string> settings;  // for the LP itself, which is analyzed first
  const auto analyzed = [&](const std::string& name, const std::string& text) {
    if (text.empty() || !settings.emplace(name, text).second) return;
    speaker.report(fmt::format("{}: {}", name, text));
  };
  std::vector<BackendInfo>& backends = choice.backends;
  BackendTimes times;
  for (BackendInfo& info : backends) info = timed(info, speaker, times, analyzed);
  IterationLog log(speaker, job.show_log);
  const LpOptions options{
      .max_iterations = job.max_iterations,
      .presolve = job.presolve,
      .observer = [&](std::string_view task, const Iteration& step) { log.add(task, step); }};

  const LpSolution solution = solve_lp(loaded.lp, backends, options);
  std::array slowest{read_seconds,
                     worker.now() - solve_start,
                     times.analyze + times.factorize + times.solve,
                     times.analyze,
                     times.factorize,
                     times.solve,
                     peak_rss_bytes()};
  worker.comm.max(slowest);

  Solve result = summarize({.backend = backends.size() == 1 ? backends.front().name : job.backend,
                            .ranks = worker.comm.size(),
                            .instance = loaded.description,
                            .mode = worker.mode},
                           loaded, solution);
  result.seconds = {slowest[0], slowest[1], slowest[2], slowest[3], slowest[4], slowest[5]};
  result.peak_rss_bytes = slowest[6];
  result.factorizations = times.factorizations;
  result.substitutions = times.solves;
  result.choice = choice.reason;
  result.backend_settings = settings;
  log.write_to(result);
  if (solution.status == LpStatus::optimal && !job.solution_file.empty()) {
    write_solution(job.solution_file, loaded.lp, solution);
  }
  return result;
}

}  // namespace bqbench
