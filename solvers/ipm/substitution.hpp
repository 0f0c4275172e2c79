#pragma once

#include <memory>
#include <span>
#include <vector>

#include "solvers/ipm/block_rows.hpp"
#include "solvers/ipm/merged_rows.hpp"
#include "solvers/ipm/reduction.hpp"

namespace bqbench::ipm {

/// Solves rows for columns whose bounds they imply, such as a balance for the stock that it carries
/// over. The column then stands for the row's activity and takes over the row's bounds, so the LP
/// loses a row, and a column or a slack.
///
/// Such a column must be in no child's rows and in at most one other row, which takes in the solved
/// one. That adds no entry. A row goes only if it can go in all nodes of its stage.
class Substitution {
 public:
  /// Changes `reduction` to go with `tree()`. `before` must outlive this object. Collective.
  Substitution(const Tree& before, std::span<const double> cost, Reduction& reduction,
               RowIndex& index);

  /// Whether too few rows could go to pay for new blocks, so that nothing has changed.
  [[nodiscard]] bool empty() const { return !after_; }
  [[nodiscard]] const Tree& tree() const { return *after_; }

  /// Turns a solution for `tree()` into one for the tree before.
  void restore(std::span<double> x, std::span<double> y, RowIndex& index) const;

 private:
  void substitute(const Node& node, Reduction& reduction, RowIndex& index);

  const Tree* before_;
  std::unique_ptr<Tree> after_;
  Pivots pivots_;
  std::vector<std::size_t> first_price_;  // by node
  std::vector<double> prices_;            // by node and pivot: the column's cost over its entry
};

}  // namespace bqbench::ipm
