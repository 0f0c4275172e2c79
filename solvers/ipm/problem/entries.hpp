#pragma once

#include <algorithm>
#include <span>

#include "solvers/model/vectors.hpp"

// Plain walks over all of A, for what is done a few times in a solve.

namespace bqbench::ipm {

/// Calls `visit(row, column, value)` for a node's nonzeros in the columns that meet `wanted`, with
/// indices into this rank's vectors. With `borders_only`, it leaves out A.
template <class Wanted, class Visit>
void for_each_entry(const Tree& tree, const Node& node, bool borders_only, Wanted wanted,
                    Visit visit) {
  const auto walk = [&](const Block& block, std::size_t first_row, std::size_t first_column) {
    const Pattern* pattern = block.pattern().get();
    const double* values = block.values().data();
    const std::size_t rows = block.rows();
    for (std::size_t j = 0, columns = block.columns(); j < columns; ++j) {
      const std::size_t first = pattern != nullptr ? pattern->column_start[j] : j * rows;
      const std::size_t last = pattern != nullptr ? pattern->column_start[j + 1] : first + rows;
      if (first == last || !wanted(first_column + j)) continue;
      for (std::size_t p = first; p < last; ++p) {
        const std::size_t i = pattern != nullptr ? pattern->row_index[p] : p - first;
        if (values[p] != 0) visit(first_row + i, first_column + j, values[p]);
      }
    }
  };
  if (!borders_only) walk(node.a, node.row_offset, node.column_offset);
  if (node.parent >= 0) walk(node.t, node.row_offset, tree.node(node.parent).column_offset);
  if (node.u.rows() > 0) walk(node.u, tree.node(node.parent).row_offset, node.column_offset);
}

/// The same for all nodes that this rank owns, so that all ranks together visit each entry once.
template <class Visit>
void for_each_entry(const Tree& tree, Visit visit) {
  for (const Node& node : tree.nodes()) {
    if (node.owned)
      for_each_entry(
          tree, node, false, [](std::size_t /*column*/) { return true; }, visit);
  }
}

/// Gives all holders of a shared node the result of `merge(own, other)` over their copies of its
/// entries, each of which is `width` adjacent values. Collective.
template <class Merge>
void merge_shared(const Tree& tree, Axis axis, std::span<double> values, int width, Merge merge) {
  for (const Wave& wave : tree.waves()) {
    if (!wave.shared()) continue;
    const Node& last = tree.node(wave.last - 1);
    const std::span<double> own = values.first(width * (offset(last, axis) + extent(last, axis)))
                                      .subspan(width * offset(tree.node(wave.first), axis));
    const Team team(tree.comm(), wave.holders);
    team.reduce(own, [&](int /*step*/, std::span<const double> other) {
      for (std::size_t k = 0; k < own.size(); k += width) merge(&own[k], &other[k]);
    });
    team.broadcast(own);
  }
}

inline void max_shared(const Tree& tree, Axis axis, std::span<double> values) {
  merge_shared(tree, axis, values, 1,
               [](double* own, const double* other) { *own = std::max(*own, *other); });
}

/// Calls `visit(index)` for the rows or columns that this rank owns.
template <class Visit>
void for_each_owned(const Tree& tree, Axis axis, Visit visit) {
  for (const Wave& wave : tree.waves()) {
    if (!tree.node(wave.first).owned) continue;
    const Node& last = tree.node(wave.last - 1);
    const std::size_t end = offset(last, axis) + extent(last, axis);
    for (std::size_t k = offset(tree.node(wave.first), axis); k < end; ++k) visit(k);
  }
}

inline Axis other_axis(Axis axis) {
  return axis == Axis::rows ? Axis::columns : Axis::rows;
}

}  // namespace bqbench::ipm
