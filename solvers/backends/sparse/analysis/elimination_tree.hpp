#pragma once

#include <vector>

#include "solvers/backends/sparse/analysis/outline.hpp"

namespace bqbench::sparse {

/// What an order of a graph's vertices would cost, found in time that is about linear in the edges.
/// All but `order` is by position in that order.
struct EliminationTree {
  /// The first `own_vertices` of the order are the front's own.
  EliminationTree(const Graph& graph, std::vector<int> vertices, int own_vertices);

  /// Of the factor's own columns.
  [[nodiscard]] double entries() const;
  [[nodiscard]] double flops() const;
  /// An upper bound, if nothing is deferred.
  [[nodiscard]] double schur_entries() const;

  /// Up to `most` positions at the top that make the Schur complement much smaller if they are left
  /// to the parent, or none. A position comes before those below it.
  [[nodiscard]] std::vector<int> worth_deferring(int most) const;

  /// The own positions in an order with the same fill, which ends with `deferred`. Subtrees are
  /// contiguous, and siblings go by their counts, so that like columns are adjacent.
  [[nodiscard]] std::vector<int> postorder(const std::vector<int>& deferred) const;

  int own = 0;
  std::vector<int> order;
  std::vector<int> count;  ///< entries in a column of L, with its diagonal
  Lists<int> children;     ///< by ascending count; the list of `own` holds the roots
};

}  // namespace bqbench::sparse
