#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "solvers/model/tree.hpp"

namespace bqbench {

/// Whether a vector has an entry for each row of A or for each column.
enum class Axis { rows, columns };

inline std::size_t offset(const Node& node, Axis axis) {
  return axis == Axis::rows ? node.row_offset : node.column_offset;
}

inline int extent(const Node& node, Axis axis) {
  return axis == Axis::rows ? node.rows() : node.columns();
}

/// The entries of a vector that belong to one node.
template <class Vector>
auto part(Vector& vector, const Node& node, Axis axis) {
  return std::span(vector).subspan(offset(node, axis), extent(node, axis));
}

/// The entries of a vector that belong to a run of adjacent nodes, such as a wave.
template <class Vector>
auto part(Vector& vector, std::span<const Node> nodes, Axis axis) {
  const std::size_t first = offset(nodes.front(), axis);
  return std::span(vector).subspan(first,
                                   offset(nodes.back(), axis) + extent(nodes.back(), axis) - first);
}

/// Calls `visit(node, parent)` for the nodes that have a `u` and that this rank owns.
template <class Visit>
void for_each_u(const Tree& tree, Visit visit) {
  if (!tree.has_linking_rows()) return;
  for (const Node& node : tree.nodes()) {
    if (node.owned && node.u.rows() > 0) visit(node, tree.node(node.parent));
  }
}

// All of the following are collective.

/// y = A x
void multiply(const Tree& tree, std::span<const double> x, std::span<double> y);
/// x = A^T y
void multiply_transposed(const Tree& tree, std::span<const double> y, std::span<double> x);
double dot(const Tree& tree, Axis axis, std::span<const double> u, std::span<const double> v);
/// Infinite if an entry is NaN.
double max_norm(const Tree& tree, std::span<const double> v);
/// Replaces the entries of shared nodes by their sum over the holders.
void sum_shared(const Tree& tree, Axis axis, std::span<double> v);
/// For each of `tree.nodes()`, the sum over its children on all ranks.
std::vector<double> sum_over_children(const Tree& tree,
                                      const std::function<double(const Node&)>& value_of);
/// The whole vector in the order of node ids on rank 0; empty elsewhere.
std::vector<double> gather_vector(const Tree& tree, Axis axis, std::span<const double> v);
/// Each held node's first index in a numbering of the whole vector that runs rank by rank.
std::vector<std::int64_t> global_offsets(const Tree& tree, Axis axis);

}  // namespace bqbench
