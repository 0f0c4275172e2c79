#pragma once

#include <functional>
#include <optional>
#include <ostream>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "generators/problem/open_problem.hpp"

namespace bqbench {

/// How the CSV files of the columns and of the rows start.
inline constexpr std::string_view kSolutionHeader = "node,parent,stage,probability,column,value";
inline constexpr std::string_view kDualsHeader = "node,parent,stage,probability,row,activity";

/// A solution under the user's names, gathered on rank 0.
class SolutionTable {
 public:
  /// A column or a row. Its views last for one visit.
  struct Line {
    int node = 0;
    int parent = -1;
    int stage = 1;
    std::optional<double> probability = {};  ///< a plain LP states none
    std::string_view scenario = {};
    std::string_view name = {};
    double value = 0;  ///< a column's x, or a row's activity
    /// The reduced cost or the dual: the objective's slope in the bound, so with the probability in
    /// it.
    double price = 0;
  };

  /// From the x and y of `problem.program`. Collective. `problem` must outlive the table.
  SolutionTable(const OpenedProblem& problem, std::span<const double> x, std::span<const double> y);

  /// A plain LP's lines come in its order, and others node by node. Those that a reader added are
  /// left out. In a tree without names, the lines of each node are x1, x2, ... and c1, c2, ...
  void for_each(Axis axis, const std::function<void(const Line&)>& visit) const;

  /// A name that a spreadsheet would take for a formula gets an apostrophe in front. A `status`
  /// makes a last column, to say on every line that this is no optimum.
  void write_csv(std::ostream& out, Axis axis, bool with_prices = true,
                 std::string_view status = {}) const;

 private:
  void for_each_plain(Axis axis, const std::function<void(const Line&)>& visit) const;

  const OpenedProblem* problem_;
  PlainSolution whole_;
  std::vector<double> nodes_;  // id, parent, depth, probability, rows and columns of each
};

/// The names and values of the root's columns. Collective.
std::vector<std::pair<std::string, double>> first_stage_values(const OpenedProblem& problem,
                                                               std::span<const double> x);

}  // namespace bqbench
