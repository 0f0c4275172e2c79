#pragma once

#include <cstddef>
#include <ostream>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "solvers/model/linear_program.hpp"

namespace bqbench {

inline constexpr std::string_view kSolutionHeader = "node,parent,stage,probability,column,value";

/// The column's own name, or `x` and its number from 1 in an LP without names. Empty for a column
/// that a reader added.
std::string column_name(const LinearProgram& lp, int depth, std::size_t column);

/// Every node's x, gathered on rank 0.
class SolutionTable {
 public:
  /// Collective. `lp` must outlive the table.
  SolutionTable(const LinearProgram& lp, std::span<const double> x);

  /// One line for each named column of each node, by node id; stages count from 1. A name that a
  /// spreadsheet would take for a formula gets an apostrophe in front.
  void write_csv(std::ostream& out) const;
  /// For an x that is no optimum: a last column `status` says so on every line, unless it is empty.
  void write_csv(std::ostream& out, std::string_view status) const;

 private:
  const LinearProgram* lp_;
  std::vector<double> nodes_;  // id, parent, depth, probability and columns of each
  std::vector<double> x_;
};

}  // namespace bqbench
