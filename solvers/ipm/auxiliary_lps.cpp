#include "solvers/ipm/auxiliary_lps.hpp"

#include <fmt/format.h>

#include <functional>
#include <utility>

#include "solvers/ipm/form/standard_blocks.hpp"
#include "solvers/ipm/search.hpp"
#include "solvers/ipm/verify/optimality.hpp"

namespace bqbench::ipm {
namespace {

using Proves = std::function<bool(const LpSolution&)>;

/// What comes of it is checked as a certificate, so its status does not matter. A certificate that
/// lies in a scenario of tiny probability shows only at a finer tolerance.
LpSolution solve_auxiliary(const Problem& problem, std::span<const BackendInfo> backends,
                           LpOptions options, std::string_view task, const Proves& proves) {
  options.tolerance /= 10;
  Search search(problem, backends, options, task);
  const auto arrived = [&] { return search.is_optimal(options.tolerance); };
  LpSolution coarse = search.run(arrived);
  if (coarse.status != LpStatus::optimal || proves(coarse)) return coarse;
  options.tolerance /= 1000;
  LpSolution fine = search.run(arrived);
  coarse.iterations = fine.iterations;
  return proves(fine) ? fine : coarse;
}

/// Minimizes the sum of the rows' violations. The result's x is cut back to the problem's columns.
LpSolution least_violation(const Problem& problem, std::span<const BackendInfo> backends,
                           const LpOptions& options) {
  const Tree& tree = *problem.tree;
  const Tree elastic = with_identities(tree, {1, -1});
  const std::vector<double> equal_weights(tree.nodes().size(), 1);
  std::vector<double> cost(elastic.columns(), 1);
  std::vector<double> lower(elastic.columns(), 0);
  std::vector<double> upper(elastic.columns(), kInfinity);
  for (int index = 0; index < std::ssize(tree.nodes()); ++index) {
    const Node& node = tree.node(index);
    const std::size_t first = elastic.node(index).column_offset;
    std::fill_n(cost.data() + first, node.columns(), 0.0);
    std::ranges::copy(part(problem.lower, node, Axis::columns), lower.data() + first);
    std::ranges::copy(part(problem.upper, node, Axis::columns), upper.data() + first);
  }
  LpSolution found = solve_auxiliary(
      {&elastic, equal_weights, cost, lower, upper, problem.row_lower, problem.row_upper}, backends,
      options, "least violation", [&](const LpSolution& answer) {
        return proves_infeasible(problem, answer.y, options.tolerance);
      });
  std::vector<double> x;
  for (int index = 0; index < std::ssize(tree.nodes()); ++index) {
    const double* first = found.x.data() + elastic.node(index).column_offset;
    x.insert(x.end(), first, first + tree.node(index).columns());
  }
  found.x = std::move(x);
  return found;
}

/// Minimizes the cost over the directions that no bound stops, with entries of at most 1.
LpSolution steepest_ray(const Problem& problem, std::span<const BackendInfo> backends,
                        const LpOptions& options) {
  const std::vector<double> lower = recession_bounds(problem.lower, 1);
  const std::vector<double> upper = recession_bounds(problem.upper, 1);
  const std::vector<double> row_lower = recession_bounds(problem.row_lower, kInfinity);
  const std::vector<double> row_upper = recession_bounds(problem.row_upper, kInfinity);
  return solve_auxiliary(
      {problem.tree, problem.probability, problem.cost, lower, upper, row_lower, row_upper},
      backends, options, "steepest ray", [&](const LpSolution& answer) {
        return is_improving_ray(problem, answer.x, options.tolerance);
      });
}

}  // namespace

bool find_certificate(const Problem& problem, std::span<const BackendInfo> backends,
                      const LpOptions& options, LpSolution& solution) {
  const double tolerance = options.tolerance;
  // A runaway iterate is feasible only relative to its own size, so it is no witness.
  LpSolution nearest = least_violation(problem, backends, options);
  solution.iterations += nearest.iterations;
  if (proves_infeasible(problem, nearest.y, tolerance)) {
    solution.status = LpStatus::infeasible;
    solution.reason = fmt::format(
        "a Farkas certificate shows that any point within the columns' bounds violates the rows, "
        "by {:.3g} in all",
        nearest.objective);
    solution.certificate = std::move(nearest.y);
    return true;
  }
  const Optimality witness = measure_optimality(problem, nearest.x, solution.y);
  if (!(witness.primal_residual <= tolerance)) return false;

  LpSolution ray = steepest_ray(problem, backends, options);
  solution.iterations += ray.iterations;
  if (!is_improving_ray(problem, ray.x, tolerance)) return false;
  solution.status = LpStatus::unbounded;
  solution.reason = "there is a feasible point, and a ray along which the objective has no bound";
  solution.certificate = std::move(ray.x);
  solution.x = std::move(nearest.x);
  solution.objective = witness.objective;
  solution.primal_residual = witness.primal_residual;
  solution.dual_residual = witness.dual_residual;
  solution.gap = witness.gap;
  return true;
}

}  // namespace bqbench::ipm
