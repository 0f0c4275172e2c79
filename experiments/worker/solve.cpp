#include "experiments/worker/solve.hpp"

#include "experiments/records/fields.hpp"
#include "experiments/system/host.hpp"
#include "experiments/system/interrupts.hpp"
#include "experiments/system/output_file.hpp"
#include "experiments/system/process.hpp"
#include "experiments/worker/lp_solver.hpp"
#include "experiments/worker/lp_source.hpp"
#include "generators/lp/solution_csv.hpp"

namespace bqbench {
namespace {

std::vector<Solve::Decision> first_stage(const LinearProgram& lp, const std::vector<double>& x) {
  std::vector<Solve::Decision> decision;
  for (int j = 0; j < lp.tree.node(0).columns(); ++j) {
    const std::string name = column_name(lp, 0, j);
    if (!name.empty()) decision.push_back({name, x[j]});
  }
  return decision;
}

void summarize(const LinearProgram& lp, const LpSolution& solution, Solve& result) {
  result.status = to_string(solution.status);
  result.iterations = solution.iterations;
  if (!result.ok()) result.reason = solution.reason;
  if (solution.status == LpStatus::infeasible || solution.status == LpStatus::unbounded) return;
  if (lp.tree.comm().max(static_cast<double>(solution.x.size())) == 0) return;
  result.objective = solution.objective;
  result.primal_residual = solution.primal_residual;
  result.dual_residual = solution.dual_residual;
  result.gap = solution.gap;
  if (result.ok() || result.stopped()) result.first_stage = first_stage(lp, solution.x);
}

/// On rank 0. A failure goes into the result, which must not be lost for it.
void write_output(const std::string& file, const Worker& worker, Solve& result,
                  const std::function<void(std::ostream&)>& write) {
  try {
    if (worker.comm.rank() == 0) write_atomically(file, write);
  } catch (const InputError& error) {
    result.unwritten.emplace_back(error.what());
  }
}

}  // namespace

void SolveJob::fields(Fields& io) {
  Subject::fields(io);
  io("lp", lp);
  io("max_iterations", max_iterations);
  io("tolerance", tolerance);
  io("time_limit", time_limit);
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
  const SourcedLp loaded =
      load_lp(job.instance, parse_lp_kind(job.lp), worker.comm, parse_split(job.split));
  Solve result{.id = {job.backend, worker.comm.size(), job.split, loaded.description, worker.mode},
               .planted_objective = loaded.planted_optimum,
               .tolerance = job.tolerance,
               .time_limit = job.time_limit,
               .seconds = Solve::Seconds{.read = worker.now() - read_start},
               .remarks = loaded.remarks};
  for (const std::string& remark : loaded.remarks) worker.report(job.show_remarks ? remark : "");

  LpSolution solution;
  if (worker.comm.max(interrupt_count()) > 0) {
    solution.status = LpStatus::interrupted;
    solution.reason = "a signal came during reading, so there is no iterate";
    result.peak_rss_bytes = worker.comm.max(peak_rss_bytes());
  } else {
    solution = find_lp_solver(worker.backends, job.backend).solve(loaded.lp, job, worker, result);
  }
  summarize(loaded.lp, solution, result);
  if (result.first_stage && !job.solution_file.empty()) {
    const SolutionTable table(loaded.lp, solution.x);
    write_output(job.solution_file, worker, result, [&](std::ostream& out) {
      table.write_csv(out, result.ok() ? "" : result.status);
    });
  }
  return result;
}

}  // namespace bqbench
