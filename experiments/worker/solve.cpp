#include "experiments/worker/solve.hpp"

#include "experiments/records/fields.hpp"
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
  if (solution.status != LpStatus::infeasible && solution.status != LpStatus::unbounded) {
    result.objective = solution.objective;
    result.primal_residual = solution.primal_residual;
    result.dual_residual = solution.dual_residual;
    result.gap = solution.gap;
  }
  if (result.ok()) {
    result.first_stage = first_stage(lp, solution.x);
  } else {
    result.reason = solution.reason;
  }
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
  Subject::fields(io);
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
  const SourcedLp loaded =
      load_lp(job.instance, parse_lp_kind(job.lp), worker.comm, parse_split(job.split));
  Solve result{.id = {job.backend, worker.comm.size(), job.split, loaded.description, worker.mode},
               .planted_objective = loaded.planted_optimum,
               .seconds = Solve::Seconds{.read = worker.now() - read_start},
               .remarks = loaded.remarks};
  for (const std::string& remark : loaded.remarks) worker.report(job.show_remarks ? remark : "");

  const LpSolution solution =
      find_lp_solver(worker.backends, job.backend).solve(loaded.lp, job, worker, result);
  summarize(loaded.lp, solution, result);
  if (solution.status == LpStatus::optimal && !job.solution_file.empty()) {
    write_solution(job.solution_file, loaded.lp, solution);
  }
  return result;
}

}  // namespace bqbench
