#pragma once

#include <vector>

#include "solvers/model/tree.hpp"

namespace bqbench::ipm {

/// An entry of A whose column has at most one `other` row that counts.
struct Pivot {
  int row = 0;
  int column = 0;
  int other = -1;
  double sign = 1;  ///< the column comes to stand for the row's activity times this
};

/// By stage. No pivot's row has another's column.
using Pivots = std::vector<std::vector<Pivot>>;

/// An entry of a sparse block.
double entry_of(const Block& block, int row, int column);

/// The multiple of the pivot's row that clears its column in the other row.
double multiple_of(const Block& a, const Pivot& pivot);

/// The tree in which each pivot's row is empty, and that multiple of it is added to the other row.
/// There the pivot's column stands for the activity of the empty one. Nodes that shared blocks or
/// patterns still do.
Tree with_merged_rows(const Tree& tree, const Pivots& pivots);

}  // namespace bqbench::ipm
