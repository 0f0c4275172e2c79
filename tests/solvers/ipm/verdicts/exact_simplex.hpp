#pragma once

#include <glpk.h>

#include <cmath>
#include <memory>
#include <vector>

#include "solvers/ipm/problem/entries.hpp"
#include "solvers/ipm/solve_lp.hpp"

namespace bqbench {

struct ExactAnswer {
  LpStatus status = LpStatus::numerical_failure;
  double objective = 0;
};

/// GLPK's simplex method in rational arithmetic, on an LP that one rank holds.
inline ExactAnswer solve_exactly(const LinearProgram& lp) {
  glp_term_out(GLP_OFF);
  const std::unique_ptr<glp_prob, void (*)(glp_prob*)> owner(glp_create_prob(), glp_delete_prob);
  glp_prob* problem = owner.get();
  const auto kind = [](double lower, double upper) {
    if (std::isinf(lower)) return std::isinf(upper) ? GLP_FR : GLP_UP;
    return std::isinf(upper) ? GLP_LO : lower == upper ? GLP_FX : GLP_DB;
  };
  glp_set_obj_dir(problem, lp.maximize ? GLP_MAX : GLP_MIN);
  glp_add_rows(problem, static_cast<int>(lp.tree.rows()) + 1);  // it takes no LP without rows
  glp_add_cols(problem, static_cast<int>(lp.tree.columns()));
  for (int i = 0; i < std::ssize(lp.row_lower); ++i) {
    glp_set_row_bnds(problem, i + 1, kind(lp.row_lower[i], lp.row_upper[i]), lp.row_lower[i],
                     lp.row_upper[i]);
  }
  for (std::size_t index = 0; const Node& node : lp.tree.nodes()) {
    for (auto j = static_cast<int>(node.column_offset);
         j < static_cast<int>(node.column_offset) + node.columns(); ++j) {
      glp_set_col_bnds(problem, j + 1, kind(lp.lower[j], lp.upper[j]), lp.lower[j], lp.upper[j]);
      glp_set_obj_coef(problem, j + 1, lp.probability[index] * lp.cost[j]);
    }
    ++index;
  }
  std::vector<int> rows{0};
  std::vector<int> columns{0};
  std::vector<double> values{0};
  ipm::for_each_entry(lp.tree, [&](std::size_t i, std::size_t j, double value) {
    rows.push_back(static_cast<int>(i) + 1);
    columns.push_back(static_cast<int>(j) + 1);
    values.push_back(value);
  });
  glp_load_matrix(problem, static_cast<int>(values.size()) - 1, rows.data(), columns.data(),
                  values.data());
  if (glp_exact(problem, nullptr) != 0) return {};
  if (glp_get_status(problem) == GLP_NOFEAS) return {LpStatus::infeasible};
  if (glp_get_status(problem) == GLP_UNBND) return {LpStatus::unbounded};
  return {LpStatus::optimal, lp.constant + glp_get_obj_val(problem)};
}

}  // namespace bqbench
