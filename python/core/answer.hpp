#pragma once

#include "generators/problem/open_problem.hpp"
#include "python/core/core.hpp"
#include "solvers/ipm/solve_lp.hpp"

namespace bqbench::python {

/// A solution's vectors in the user's order: on all ranks for a plain LP, and on rank 0 for SMPS.
class Answer {
 public:
  /// Collective. It needs no GIL.
  Answer(const OpenedProblem& problem, LpSolution solution);

  /// Under the names that `Result` in _solve.py has for them.
  [[nodiscard]] py::dict fields() const;

 private:
  struct Lines {
    std::vector<int> nodes;
    std::vector<std::string> names;
  };

  void take_plain(const StructuredLp& lp, const Tree& tree, const LpSolution& solution);
  void take_smps(const OpenedProblem& problem, const LpSolution& solution);

  PlainSolution vectors_;
  std::optional<Axis> certificate_axis_;
  std::vector<double> certificate_;
  Lines rows_;
  Lines columns_;
};

}  // namespace bqbench::python
