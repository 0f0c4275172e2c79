#pragma once

#include "solvers/backends/effort.hpp"
#include "solvers/backends/node_work.hpp"
#include "solvers/backends/paper/factors.hpp"

/// The calls that each procedure makes for a node with an m x n block and p parent columns.
namespace bqbench::paper {

inline NodeWork factorize_work(const Node& node) {
  using namespace dense_work;
  const double m = node.rows();
  const double n = node.columns();
  const double p = node.t.columns();
  NodeWork work = copy(m, n) + gram(m, n) + cholesky(m);
  if (is_head(node)) work += gram(n, m) + cholesky(n) + triangular_solve(n, m);
  if (node.parent < 0 || !node.owned) return work;
  return work + copy(m, p) + triangular_solve(m, p) + (is_head(node) ? 2 : 1) * gram(p, m);
}

inline Effort factorize_effort(const Node& node) {
  const double m = node.rows();
  const double n = is_head(node) ? node.columns() : 0;
  return {triangle_entries(m) + triangle_entries(n) + m * n, factorize_work(node).flops};
}

/// T^T p, which the owner adds to the parent's sum.
inline NodeWork link_work(const Node& node) {
  return node.owned ? dense_work::product(node.rows(), node.t.columns()) : NodeWork();
}

/// `solve_head`, with Updy's step (d).
inline NodeWork head_work(const Node& node) {
  using namespace dense_work;
  return 4 * product(node.rows(), node.columns()) +
         2 * (triangular_solve(node.columns()) + triangular_solve(node.rows()));
}

/// Finddy on its way up to depth `top`.
inline NodeWork up_work(const Node& node, int top) {
  if (is_head(node)) return head_work(node);
  return 2 * dense_work::triangular_solve(node.rows()) +
         (node.depth > top ? link_work(node) : NodeWork());
}

/// Finddy on its way down, or Finddysparse.
inline NodeWork down_work(const Node& node) {
  return dense_work::product(node.rows(), node.t.columns()) +
         (is_head(node) ? head_work(node) : 2 * dense_work::triangular_solve(node.rows()));
}

}  // namespace bqbench::paper
