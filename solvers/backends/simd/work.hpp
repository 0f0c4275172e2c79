#pragma once

#include "solvers/backends/effort.hpp"
#include "solvers/backends/node_work.hpp"
#include "solvers/model/tree.hpp"

/// The work for a node with an m x n block and p parent columns. The kernels are fused, so a step
/// is one call that moves each matrix once. It is the same whichever kernel takes the node, since
/// that choice depends on the processor.
namespace bqbench::simd {

inline NodeWork factorize_work(const Node& node) {
  const double m = node.rows();
  const double n = node.columns();
  const double p = node.owned ? node.t.columns() : 0;
  return dense_work::call(node_flops(m, n, p, node.leaf),
                          m * (n + p) + m * m / 2 + (node.leaf ? 0 : n * n + m * n));
}

inline Effort factorize_effort(const Node& node) {
  const double m = node.rows();
  const double n = node.leaf ? 0 : node.columns();
  return {triangle_entries(m) + triangle_entries(n) + m * n, factorize_work(node).flops};
}

/// Of the way up, and of the way down.
inline NodeWork solve_work(const Node& node) {
  const double m = node.rows();
  const double n = node.columns();
  const double entries = m * node.t.columns() + m * m + (node.leaf ? 0 : n * n / 2 + m * n);
  return dense_work::call(2 * entries, entries);
}

}  // namespace bqbench::simd
