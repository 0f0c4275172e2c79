#pragma once

#include <compare>
#include <vector>

#include "solvers/linalg/lists.hpp"
#include "solvers/model/block.hpp"

namespace bqbench::sparse {

/// An entry of a symmetric matrix over one node's columns, with `row >= column`.
struct Coordinate {
  int column = 0;
  int row = 0;

  auto operator<=>(const Coordinate&) const =
      default;  // NOLINT(modernize-use-nullptr): false alarm
};

/// The neighbours of each vertex, ascending.
using Graph = Lists<int>;

/// The pattern of a node's front, before it has an order:
///
///     [ -H  A^T    0 ]   own columns
///     [  A  delta  T ]   own rows
///     [  0  T^T    0 ]   the parent's columns that T uses
///
/// A short column that no child uses is eliminated first, which joins its rows. The graph's
/// vertices are the other columns, then the rows, and then the parent's columns.
struct Outline {
  /// `children` is the sorted pattern of the children's Schur complements, with their diagonals.
  /// It numbers the unknowns that they defer after the columns of A.
  Outline(Block own_block, Block linking_block, std::vector<Coordinate> children);

  [[nodiscard]] int first_row() const { return static_cast<int>(columns.size()); }
  [[nodiscard]] int own() const { return first_row() + a.rows(); }
  [[nodiscard]] int links() const { return static_cast<int>(link_columns.size()); }

  Block a;
  Block t;
  std::vector<Coordinate> hessian;
  std::vector<bool> in_hessian;   ///< by column, with the deferred unknowns
  std::vector<int> columns;       ///< those that are vertices, ascending
  std::vector<int> link_columns;  ///< ascending
  Lists<int> short_columns;       ///< the rows of each other column
  Graph graph;
};

}  // namespace bqbench::sparse
