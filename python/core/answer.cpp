#include "python/core/answer.hpp"

#include <cmath>

#include "generators/problem/solution_table.hpp"

namespace bqbench::python {

Answer::Answer(const OpenedProblem& problem, LpSolution solution) {
  const Tree& tree = problem.program.tree;
  // A solve that ends before its first iterate has no vectors.
  solution.x.resize(tree.columns(), NAN);
  solution.y.resize(tree.rows(), NAN);
  if (tree.comm().max(solution.certificate.empty() ? 0.0 : 1.0) > 0) {
    certificate_axis_ = solution.status == LpStatus::unbounded ? Axis::columns : Axis::rows;
  }
  problem.plain ? take_plain(*problem.plain, tree, solution) : take_smps(problem, solution);
}

void Answer::take_plain(const StructuredLp& lp, const Tree& tree, const LpSolution& solution) {
  vectors_ = lp.solution(tree, solution.x, solution.y);
  if (certificate_axis_) {
    certificate_ = lp.in_plain_order(tree, *certificate_axis_, solution.certificate);
  }
  TreeLabels labels = lp.labels();
  rows_ = {std::move(labels.row_node), lp.plain().row_names};
  columns_ = {std::move(labels.column_node), lp.plain().column_names};
}

void Answer::take_smps(const OpenedProblem& problem, const LpSolution& solution) {
  const SolutionTable table(problem, solution.x, solution.y);
  const auto take = [&](Axis axis, Lines& lines, auto& values, auto& prices) {
    table.for_each(axis, [&](const SolutionTable::Line& line) {
      lines.nodes.push_back(line.node);
      lines.names.emplace_back(line.name);
      values.push_back(line.value);
      prices.push_back(line.price);
    });
  };
  take(Axis::rows, rows_, vectors_.activity, vectors_.y);
  take(Axis::columns, columns_, vectors_.x, vectors_.reduced_cost);
  if (!certificate_axis_) return;
  const bool ray = certificate_axis_ == Axis::columns;
  SolutionTable(problem, ray ? solution.certificate : solution.x,
                ray ? solution.y : solution.certificate)
      .for_each(*certificate_axis_, [&](const SolutionTable::Line& line) {
        certificate_.push_back(ray ? line.value : line.price);
      });
}

py::dict Answer::fields() const {
  py::dict fields;
  fields["x"] = to_array(vectors_.x);
  fields["y"] = to_array(vectors_.y);
  fields["reduced_cost"] = to_array(vectors_.reduced_cost);
  fields["activity"] = to_array(vectors_.activity);
  fields["certificate"] = to_array(certificate_);
  fields["row_labels"] = to_array(rows_.nodes);
  fields["column_labels"] = to_array(columns_.nodes);
  fields["row_names"] = to_texts(rows_.names);
  fields["column_names"] = to_texts(columns_.names);
  return fields;
}

}  // namespace bqbench::python
