#include "solvers/model/normal_matrix.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "solvers/model/vectors.hpp"

namespace bqbench {

void normal_diagonal(const Tree& tree, std::span<const double> d, std::span<double> diagonal) {
  std::ranges::fill(diagonal, 0.0);
  const auto add_squares = [&](const Block& block, const Node& rows, const Node& columns) {
    block.for_each([&](int i, int j, double value) {
      diagonal[rows.row_offset + i] += value * value * d[columns.column_offset + j];
    });
  };
  for (const Node& node : tree.nodes()) {
    if (tree.has_linking_rows() && !node.owned) continue;
    add_squares(node.a, node, node);
    if (node.parent >= 0) add_squares(node.t, node, tree.node(node.parent));
  }
  for_each_u(tree,
             [&](const Node& node, const Node& parent) { add_squares(node.u, parent, node); });
  if (tree.has_linking_rows()) sum_shared(tree, Axis::rows, diagonal);
}

NormalMatrix::NormalMatrix(const Tree& tree, std::span<const double> d)
    : tree_(&tree), d_(d), columns_(tree.columns()) {}

void NormalMatrix::multiply(std::span<const double> y, std::span<double> result) {
  multiply_transposed(*tree_, y, columns_);
  for (std::size_t j = 0; j < columns_.size(); ++j) columns_[j] *= d_[j];
  bqbench::multiply(*tree_, columns_, result);
}

// One step of Hager's method from the largest diagonal entry j: |M| >= |M sign(M e_j)|.
double NormalMatrix::norm() {
  if (norm_ >= 0) return norm_;
  std::vector<double> v(tree_->rows());
  normal_diagonal(*tree_, d_, v);
  const double largest = max_norm(*tree_, v);
  for (double& entry : v) entry = entry == largest ? 1 : 0;
  multiply(v, v);
  for (double& entry : v) entry = entry < 0 ? -1 : 1;
  multiply(v, v);
  return norm_ = std::max(largest, max_norm(*tree_, v));
}

double NormalMatrix::backward_error(std::span<const double> b, std::span<const double> dy,
                                    std::span<double> residual) {
  const double scale = norm() * max_norm(*tree_, dy) + max_norm(*tree_, b);
  multiply(dy, residual);
  for (std::size_t i = 0; i < b.size(); ++i) residual[i] = b[i] - residual[i];
  const double size = max_norm(*tree_, residual);
  if (!std::isfinite(scale)) return std::numeric_limits<double>::infinity();
  return size == 0 ? 0 : size / scale;
}

}  // namespace bqbench
