#pragma once

#include "solvers/backends/effort.hpp"
#include "solvers/backends/node_work.hpp"
#include "solvers/model/tree.hpp"

/// The work for a node with an m x n block and p parent columns. Only its owner factorizes and
/// solves; the other holders merge. Every leaf counts as in a batch, since that choice depends on
/// the processor.
namespace bqbench::qr {

/// `Kernels::absorb`, on an X of this size.
inline NodeWork absorb_work(double rows, double columns) {
  return dense_work::call(2 * rows * columns * columns, 2 * rows * columns + columns * columns);
}

/// `Kernels::fold` or `unfold`.
inline NodeWork fold_work(double rows, double columns) {
  return dense_work::call(4 * rows * columns, rows * columns + 2 * (rows + columns));
}

inline NodeWork factorize_work(const Node& node) {
  using namespace dense_work;
  if (!node.owned) return {};
  const double m = node.rows();
  const double n = node.columns();
  const double p = node.t.columns();
  // A leaf packs A and scales it. An inner node packs A and T again after dividing them.
  const NodeWork of_inner = triangular_solve(n, m) + copy(m, p);
  return 2 * copy(m, n) + absorb_work(n, m) + copy(m, p) + triangular_solve(m, p) +
         absorb_work(m, p) + (node.leaf ? NodeWork() : of_inner);
}

/// The reflectors count as part of the factor.
inline Effort factorize_effort(const Node& node) {
  const double m = node.rows();
  const double n = node.leaf ? 0 : node.columns();
  return {triangle_entries(m) + triangle_entries(n) + m * (n + node.t.columns()),
          factorize_work(node).flops};
}

/// Of the way up, and of the way down.
inline NodeWork solve_work(const Node& node) {
  if (!node.owned) return {};
  return dense_work::copy(node.rows(), 1) + dense_work::triangular_solve(node.rows()) +
         fold_work(node.rows(), node.t.columns()) +
         (node.leaf ? NodeWork() : fold_work(node.columns(), node.rows()));
}

inline NodeWork merge_work(const Node& node) {
  return absorb_work(node.columns(), node.columns());
}

inline NodeWork apply_merge_work(const Node& node) {
  return fold_work(node.columns(), node.columns());
}

}  // namespace bqbench::qr
