#include "solvers/ipm/solve_lp.hpp"

#include <array>
#include <utility>

#include "solvers/ipm/auxiliary_lps.hpp"
#include "solvers/ipm/search.hpp"
#include "solvers/model/errors.hpp"

namespace bqbench {
namespace {

LpSolution minimize(const ipm::Problem& problem, std::span<const BackendInfo> backends,
                    const LpOptions& options) {
  ipm::Search search(problem, backends, options);
  return search.run([&] { return search.is_optimal(options.tolerance); },
                    [&](LpSolution& reached) {
                      return ipm::find_certificate(problem, backends, options, reached);
                    });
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
  constexpr std::array<std::string_view, 7> kNames{
      "optimal",           "infeasible", "unbounded",  "iteration_limit",
      "numerical_failure", "time_limit", "interrupted"};
  return kNames.at(static_cast<std::size_t>(status));
}

LpSolution solve_lp(const LinearProgram& lp, std::span<const BackendInfo> backends,
                    const LpOptions& options) {
  check_backends(backends, lp.tree);
  const std::vector<double> cost = ipm::expected_cost(lp);
  if (std::string crossing = ipm::crossed_bounds(lp); !crossing.empty()) {
    return {.status = LpStatus::infeasible,
            .reason = std::move(crossing),
            .x = std::vector<double>(lp.tree.columns()),
            .y = std::vector<double>(lp.tree.rows())};
  }

  LpOptions own = options;
  if (options.stop) {  // a search for a certificate may hear of it first
    own.stop = [&, asked = std::make_shared<std::optional<LpStatus>>()] {
      return *asked ? *asked : *asked = options.stop();
    };
  }
  if (!lp.maximize) return minimize(ipm::as_problem(lp, cost), backends, own);
  own.observer = [&](std::string_view task, Iteration iteration) {
    if (task.empty()) {
      iteration.primal_objective = -iteration.primal_objective;
      iteration.dual_objective = -iteration.dual_objective;
    }
    if (options.observer) options.observer(task, iteration);
  };
  LpSolution solution = minimize(ipm::as_problem(lp, cost), backends, own);
  solution.objective = -solution.objective;
  for (double& multiplier : solution.y) multiplier = -multiplier;
  return solution;
}

}  // namespace bqbench
