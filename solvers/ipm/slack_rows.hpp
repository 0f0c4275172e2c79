#pragma once

#include <span>
#include <vector>

#include "solvers/ipm/block_rows.hpp"
#include "solvers/ipm/reduction.hpp"
#include "solvers/ipm/stage_table.hpp"

namespace bqbench::ipm {

/// Removes the rows that their *slacks* can meet whatever the other columns do, such as those that
/// only keep an account. Slacks are columns that no other row uses, with one ratio y of cost to
/// entry. That y is then the row's multiplier, so y times the row moves into the costs. Other
/// columns become slacks in turn, from the leaves to the root, and a column that is left in no row
/// is fixed where its cost wants it.
///
/// A row goes only if it can go in all nodes of its stage.
class SlackRows {
 public:
  /// What `original` views must outlive this object. Collective.
  SlackRows(const Problem& original, Reduction& reduction, RowIndex& index);

  /// Gives the removed rows their multipliers, and moves their slacks to meet them.
  void restore(std::span<double> x, std::span<double> y, RowIndex& index) const;

 private:
  class Remover;

  Problem original_;
  std::vector<std::vector<int>> removed_;  // by stage, in the order of removal
  StageTable last_row_;                    // that a column was in, if that is removed
  std::vector<bool> is_slack_;             // by column, of its last row
  std::vector<double> multipliers_;        // by row
};

}  // namespace bqbench::ipm
