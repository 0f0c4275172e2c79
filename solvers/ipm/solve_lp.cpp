#include "solvers/ipm/solve_lp.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "solvers/ipm/certificates.hpp"
#include "solvers/ipm/search.hpp"
#include "solvers/model/errors.hpp"

namespace bqbench {
namespace {

LpSolution attempt(const ipm::Problem& problem, std::span<const BackendInfo> backends,
                   const LpOptions& options) {
  ipm::Search search(problem, backends, options, {});
  std::optional<LpStatus> status = search.run(true);
  LpSolution solution = search.solution();
  if (!status && std::max(solution.primal_residual, solution.dual_residual) <= options.tolerance) {
    status = search.run(false);
    solution = search.solution();
  }
  if (!status || status == LpStatus::numerical_failure) {
    const int own_iterations = solution.iterations;
    if (ipm::find_certificate(problem, backends, options, solution)) return solution;
    if (!status) {
      const int spent = solution.iterations - own_iterations;
      status = search.run(false);
      solution = search.solution();
      solution.iterations += spent;
    }
  }
  solution.status = *status;
  solution.reason = search.reason();
  return solution;
}

/// A less accurate back-end may lead to a point from which even the last one makes no progress.
LpSolution minimize(const ipm::Problem& problem, std::span<const BackendInfo> backends,
                    LpOptions options) {
  LpSolution first = attempt(problem, backends, options);
  options.max_iterations -= first.iterations;
  if (first.status != LpStatus::numerical_failure || backends.size() == 1 ||
      options.max_iterations <= 0) {
    return first;
  }
  LpSolution second = attempt(problem, backends.last(1), options);
  first.iterations = second.iterations += first.iterations;
  return second.status == LpStatus::iteration_limit ? first : second;
}

void check_backends(std::span<const BackendInfo> backends, const Tree& tree) {
  if (backends.empty()) throw InputError("the interior-point method needs a back-end");
  for (const BackendInfo& info : backends) {
    const std::string refusal = info.refusal(tree.stages(), tree.comm().size());
    if (!refusal.empty()) throw InputError(refusal);
  }
}

}  // namespace

std::string_view to_string(LpStatus status) {
  constexpr std::array<std::string_view, 5> kNames{"optimal", "infeasible", "unbounded",
                                                   "iteration_limit", "numerical_failure"};
  return kNames.at(static_cast<std::size_t>(status));
}

LpSolution solve_lp(const LinearProgram& lp, std::span<const BackendInfo> backends,
                    const LpOptions& options) {
  check_backends(backends, lp.tree);
  const std::vector<double> cost = ipm::expected_cost(lp);
  LpSolution solution;
  if (ipm::find_crossed_bounds(lp, solution)) return solution;
  if (!lp.maximize) return minimize(ipm::as_problem(lp, cost), backends, options);

  LpOptions negating = options;
  negating.observer = [&](std::string_view task, Iteration iteration) {
    if (task.empty()) {
      iteration.primal_objective = -iteration.primal_objective;
      iteration.dual_objective = -iteration.dual_objective;
    }
    if (options.observer) options.observer(task, iteration);
  };
  solution = minimize(ipm::as_problem(lp, cost), backends, negating);
  solution.objective = -solution.objective;
  for (double& multiplier : solution.y) multiplier = -multiplier;
  return solution;
}

}  // namespace bqbench
