#pragma once

#include <span>
#include <vector>

#include "solvers/backends/sparse/analysis/elimination_tree.hpp"

namespace bqbench::sparse {

/// The order of a front's unknowns.
///
/// A column is *simple* if it is not very long, neither a child nor U uses it, and it precedes its
/// rows. It is eliminated straight from A and takes no room in L. The other unknowns have
/// *positions*: first the node's own, which are the columns (negative pivots) and the rows
/// (positive ones), and then the parent's. Those columns and the linking rows are *coupled*: they
/// are what the children's terms may reach.
///
/// A dense row or column, such as a budget, would fill the Schur complement. A node may *defer*
/// such last unknowns to its parent, which *adopts* them as coupled columns of either sign.
/// The positions that are left to the parent are the *links*.
struct Numbering {
  /// `deferred` is from `EliminationTree::worth_deferring`.
  Numbering(const Outline& outline, const EliminationTree& tree, const std::vector<int>& deferred);

  /// `coupled_position` of the columns of A, which come first.
  [[nodiscard]] std::span<const int> true_column_positions() const {
    return std::span(coupled_position).first(true_columns);
  }
  [[nodiscard]] int coupled() const { return static_cast<int>(coupled_names.size()); }
  [[nodiscard]] int deferred() const { return own - pivots; }
  [[nodiscard]] int links() const { return size - pivots; }

  int rows = 0;
  int columns = 0;
  int true_columns = 0;  ///< that are coupled
  int linking_rows = 0;
  int dense_columns = 0;  ///< that are coupled though neither a child nor U uses them
  int pivots = 0;
  int own = 0;   ///< pivots and deferred unknowns
  int size = 0;  ///< pivots and links

  std::vector<int> row_position;
  std::vector<int> position_of;       ///< by name; -1 unless it is coupled
  std::vector<int> column_at;         ///< by own position; -1 for a row
  std::vector<int> coupled_names;     ///< ascending
  std::vector<int> coupled_position;  ///< of each of those
  std::vector<int> parent_names;      ///< by position
};

}  // namespace bqbench::sparse
