#include "solvers/backends/paper/factors.hpp"

#include <algorithm>
#include <cmath>

#include "solvers/linalg/lapack.hpp"

namespace bqbench::paper {

using lapack::Op;

Factors::Factors(const Tree& tree) : tree_(&tree) {
  Offsets next;
  std::size_t scratch = 0;
  for (const Node& node : tree.nodes()) {
    offsets_.push_back(next);
    const std::size_t m = node.rows();
    const std::size_t n = node.columns();
    next.row_factor += m * m;
    next.g_hat += is_head(node) ? n * n : 0;
    next.half_b += is_head(node) ? m * n : 0;
    scratch = std::max({scratch, node.a.values().size(), node.t.values().size()});
  }
  offsets_.push_back(next);
  row_factors_.resize(next.row_factor);
  g_hats_.resize(next.g_hat);
  half_bs_.resize(next.half_b);
  scratch_.resize(scratch);
  for (const Wave& wave : tree.waves()) {
    const std::size_t squares = offsets_[wave.last].g_hat - offsets_[wave.first].g_hat;
    if (wave.shared()) message_.resize(std::max(message_.size(), squares));
  }
}

void Factors::clear() {
  std::ranges::fill(g_hats_, 0.0);
}

void Factors::combine(const Wave& wave, const Team& team) {
  double* end = message_.data();
  for (int i = wave.first; i < wave.last; ++i) end = lapack::pack_triangle(g_hat(i), end);
  team.sum({message_.data(), end});
  const double* next = message_.data();
  for (int i = wave.first; i < wave.last; ++i) next = lapack::unpack_triangle(next, g_hat(i));
}

bool Factors::factorize_scenario(int index, std::span<const double> d) {
  const Node& node = tree_->node(index);
  const ConstMatrixView a = view(node.a);
  const MatrixView scaled(scratch_.data(), a.rows, a.columns);
  for (int j = 0; j < a.columns; ++j) {
    const double root = std::sqrt(d[node.column_offset + j]);
    for (int i = 0; i < a.rows; ++i) scaled(i, j) = a(i, j) * root;
  }
  lapack::syrk(Op::plain, 1, scaled, 0, row_factor(index));
  if (!lapack::cholesky(row_factor(index))) return false;
  add_to_parent(index);
  return true;
}

bool Factors::factorize_head(int index, std::span<const double> d) {
  const Node& node = tree_->node(index);
  const MatrixView g = g_hat(index);
  for (int j = 0; j < g.rows; ++j) g(j, j) += 1 / d[node.column_offset + j];
  lapack::syrk(Op::transposed, 1, view(node.a), 1, g);

  if (!lapack::cholesky(g)) return false;  // (a)
  lapack::copy(view(node.a), half_b(index));
  lapack::solve_from_right(g, half_b(index));  // (b)
  lapack::syrk(Op::plain, 1, half_b(index), 0, row_factor(index));
  if (!lapack::cholesky(row_factor(index))) return false;  // (c)

  if (node.parent >= 0 && node.owned) {
    // (32), (33), (42): T^T (A G^-1 A^T)^-1 T - T^T T, with the factor of step (c).
    add_to_parent(index);
    lapack::syrk(Op::transposed, -1, view(node.t), 1, g_hat(node.parent));
  }
  return true;
}

// T^T (L L^T)^-1 T is the Gram matrix of T^T L^-T.
void Factors::add_to_parent(int index) {
  const Node& node = tree_->node(index);
  const MatrixView half(scratch_.data(), node.t.columns(), node.rows());
  lapack::copy_transposed(view(node.t), half);
  lapack::solve_from_right(row_factor(index), half);
  lapack::syrk(Op::plain, 1, half, 1, g_hat(node.parent));
}

void Factors::solve_scenario(int index, double* x) {
  lapack::solve_cholesky(row_factor(index), x);
}

void Factors::updy(int index, double* v1, double* v2) {
  // (45): A_0 G^-1 A_0^T q_2 = A_0 G^-1 v^_1 + v^_2
  lapack::solve_triangular(Op::plain, g_hat(index), v1);
  lapack::gemv(Op::plain, 1, half_b(index), v1, 1, v2);
  lapack::solve_cholesky(row_factor(index), v2);
  // (46): G^ q_1 = v^_1 - A_0^T q_2
  lapack::gemv(Op::transposed, -1, half_b(index), v2, 1, v1);
  lapack::solve_triangular(Op::transposed, g_hat(index), v1);
}

MatrixView Factors::row_factor(int index) {
  const int m = tree_->node(index).rows();
  return {row_factors_.data() + offsets_[index].row_factor, m, m};
}

MatrixView Factors::g_hat(int index) {
  const int n = tree_->node(index).columns();
  return {g_hats_.data() + offsets_[index].g_hat, n, n};
}

MatrixView Factors::half_b(int index) {
  const Node& node = tree_->node(index);
  return {half_bs_.data() + offsets_[index].half_b, node.rows(), node.columns()};
}

}  // namespace bqbench::paper
