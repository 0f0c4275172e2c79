#pragma once

#include <compare>
#include <vector>

#include "solvers/linalg/lists.hpp"
#include "solvers/model/tree.hpp"

namespace bqbench::sparse {

/// An entry of a symmetric matrix over one node's unknowns, with `row >= column`.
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
///     [ -D^-1  A^T    0  U^T ]   own columns
///     [  A     delta  T  0   ]   own rows
///     [  0     T^T    0  0   ]   the parent's columns that T uses
///     [  U     0      0  0   ]   the parent's rows that U uses
///
/// The children's Schur complements add to the first two. Children know a node's unknowns by their
/// *names*, which count its columns, then its rows, and then the unknowns that they defer to it.
///
/// A short column that neither a child nor U uses is eliminated first, which joins its rows. The
/// graph's vertices are the other columns, then the rows, and then the parent's unknowns.
struct Outline : NodeBlocks {
  /// `children` is the sorted pattern of the children's Schur complements, with their diagonals.
  Outline(NodeBlocks blocks, std::vector<Coordinate> children);

  [[nodiscard]] int first_row() const { return static_cast<int>(columns.size()); }
  [[nodiscard]] bool names_row(int name) const {
    return name >= a.columns() && name < a.columns() + a.rows();
  }
  [[nodiscard]] int own() const { return first_row() + a.rows(); }
  [[nodiscard]] int links() const { return static_cast<int>(parent_names.size()); }

  /// Calls `visit(row, -1, parent's name)` for the entries of T, and then
  /// `visit(-1, column, parent's name)` for those of U.
  template <class Visit>
  void for_each_link(Visit visit) const {
    t.for_each([&](int i, int j, double /*value*/) { visit(i, -1, j); });
    u.for_each([&](int i, int j, double /*value*/) { visit(-1, j, t.columns() + i); });
  }

  std::vector<Coordinate> hessian;
  std::vector<bool> shared;       ///< by name: a child or U uses it. It may end before the last row
  std::vector<int> columns;       ///< the names of the vertices before the rows, ascending
  std::vector<int> parent_names;  ///< of the last vertices, ascending
  Lists<int> short_columns;       ///< the rows of each other column
  Graph graph;
};

}  // namespace bqbench::sparse
