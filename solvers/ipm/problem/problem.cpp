#include "solvers/ipm/problem/problem.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "solvers/model/errors.hpp"
#include "solvers/model/vectors.hpp"

namespace bqbench::ipm {
namespace {

template <class Valid>
void require_entries(const char* name, std::span<const double> values, std::size_t size,
                     Valid valid) {
  if (values.size() != size) {
    throw InputError(
        fmt::format("the LP's {} has {} entries, but needs {}", name, values.size(), size));
  }
  const auto bad = std::ranges::find_if_not(values, valid);
  if (bad != values.end()) throw InputError(fmt::format("the LP's {} holds {}", name, *bad));
}

void validate(const LinearProgram& lp) {
  const Tree& tree = lp.tree;
  const auto is_lower = [](double value) { return value < kInfinity; };
  const auto is_upper = [](double value) { return value > -kInfinity; };
  require_entries("probability", lp.probability, tree.nodes().size(),
                  [](double value) { return value >= 0 && value < kInfinity; });
  require_entries("cost", lp.cost, tree.columns(), [](double c) { return std::isfinite(c); });
  require_entries("lower bound", lp.lower, tree.columns(), is_lower);
  require_entries("upper bound", lp.upper, tree.columns(), is_upper);
  require_entries("rows' lower bound", lp.row_lower, tree.rows(), is_lower);
  require_entries("rows' upper bound", lp.row_upper, tree.rows(), is_upper);
}

std::string describe_crossing(const LinearProgram& lp, Axis axis) {
  const bool rows = axis == Axis::rows;
  for (const Node& node : lp.tree.nodes()) {
    const auto lower = part(rows ? lp.row_lower : lp.lower, node, axis);
    const auto upper = part(rows ? lp.row_upper : lp.upper, node, axis);
    for (std::size_t k = 0; k < lower.size(); ++k) {
      if (lower[k] <= upper[k]) continue;
      std::string name = std::to_string(k);
      if (!lp.names.empty()) {
        name = (rows ? lp.names[node.depth].rows : lp.names[node.depth].columns).at(k);
      }
      return fmt::format("{} {} of node {} has the lower bound {} and the upper bound {}",
                         rows ? "row" : "column", name, node.id, lower[k], upper[k]);
    }
  }
  return {};
}

}  // namespace

std::string crossed_bounds(const LinearProgram& lp) {
  const Communicator& comm = lp.tree.comm();
  std::string reason = describe_crossing(lp, Axis::columns);
  if (reason.empty()) reason = describe_crossing(lp, Axis::rows);
  const auto finder = static_cast<int>(comm.min(reason.empty() ? comm.size() : comm.rank()));
  if (finder < comm.size()) comm.broadcast(reason, finder);
  return reason;
}

std::vector<double> expected_cost(const LinearProgram& lp) {
  lp.tree.comm().agree([&] { validate(lp); });
  std::vector<double> cost = lp.cost;
  for (int i = 0; i < std::ssize(lp.probability); ++i) {
    const double factor = lp.maximize ? -lp.probability[i] : lp.probability[i];
    for (double& entry : part(cost, lp.tree.node(i), Axis::columns)) entry *= factor;
  }
  return cost;
}

Problem as_problem(const LinearProgram& lp, std::span<const double> cost) {
  return {&lp.tree, lp.probability, cost,         lp.lower,
          lp.upper, lp.row_lower,   lp.row_upper, lp.maximize ? -lp.constant : lp.constant};
}

}  // namespace bqbench::ipm
