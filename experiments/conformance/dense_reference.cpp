#include "experiments/conformance/dense_reference.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

namespace bqbench {
namespace {

using SparseColumn = std::vector<std::pair<std::size_t, long double>>;

std::vector<SparseColumn> columns_by_id(const Tree& tree) {
  std::vector<const Node*> by_id(tree.nodes().size());
  for (const Node& node : tree.nodes()) by_id[node.id] = &node;
  std::vector<SparseColumn> columns;
  std::vector<std::size_t> first_column;
  std::vector<std::size_t> first_row{0};
  for (const Node* node : by_id) {
    first_column.push_back(columns.size());
    columns.resize(columns.size() + node->columns());
    const auto add = [&](const Block& block, int row_node, int column_node) {
      block.for_each([&](int i, int j, double value) {
        columns[first_column[column_node] + j].emplace_back(first_row[row_node] + i, value);
      });
    };
    first_row.push_back(first_row.back() + node->rows());
    add(node->a, node->id, node->id);
    if (node->parent < 0) continue;
    add(node->t, node->id, tree.node(node->parent).id);
    add(node->u, tree.node(node->parent).id, node->id);
  }
  return columns;
}

double largest_magnitude(std::span<const double> values) {
  double largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  return largest;
}

}  // namespace

DenseReference::DenseReference(const Tree& tree, std::span<const double> d)
    : matrix_(tree.rows(), std::vector<long double>(tree.rows())) {
  const std::vector<SparseColumn> columns = columns_by_id(tree);
  for (std::size_t j = 0; j < columns.size(); ++j) {
    for (const auto& [row, left] : columns[j]) {
      for (const auto& [other, right] : columns[j]) matrix_[row][other] += left * d[j] * right;
    }
  }
  factor_ = matrix_;
  for (std::size_t i = 0; i < factor_.size(); ++i) {
    for (std::size_t j = 0; j <= i; ++j) {
      long double entry = factor_[i][j];
      for (std::size_t k = 0; k < j; ++k) entry -= factor_[i][k] * factor_[j][k];
      factor_[i][j] = i == j ? std::sqrt(entry) : entry / factor_[j][j];
    }
  }
}

std::vector<double> DenseReference::solve(std::span<const double> b) const {
  std::vector<long double> x(b.begin(), b.end());
  for (std::size_t i = 0; i < x.size(); ++i) {
    for (std::size_t k = 0; k < i; ++k) x[i] -= factor_[i][k] * x[k];
    x[i] /= factor_[i][i];
  }
  for (std::size_t i = x.size(); i-- > 0;) {
    x[i] /= factor_[i][i];
    for (std::size_t k = 0; k < i; ++k) x[k] -= factor_[i][k] * x[i];
  }
  return {x.begin(), x.end()};
}

double DenseReference::backward_error(std::span<const double> b, std::span<const double> dy) const {
  std::vector<double> residual;
  for (std::size_t i = 0; i < b.size(); ++i) {
    long double entry = b[i];
    for (std::size_t j = 0; j < dy.size(); ++j) entry -= matrix_[i][j] * dy[j];
    if (!std::isfinite(entry)) return std::numeric_limits<double>::infinity();
    residual.push_back(static_cast<double>(entry));
  }
  return largest_magnitude(residual) / (norm() * largest_magnitude(dy) + largest_magnitude(b));
}

double DenseReference::norm() const {
  long double largest = 0;
  for (const auto& row : matrix_) {
    long double sum = 0;
    for (const long double entry : row) sum += std::abs(entry);
    largest = std::max(largest, sum);
  }
  return static_cast<double>(largest);
}

double DenseReference::condition() const {
  double inverse_norm = 0;
  for (std::size_t j = 0; j < matrix_.size(); ++j) {
    std::vector<double> unit(matrix_.size());
    unit[j] = 1;
    double sum = 0;
    for (const double entry : solve(unit)) sum += std::abs(entry);
    inverse_norm = std::max(inverse_norm, sum);
  }
  return norm() * inverse_norm;
}

}  // namespace bqbench
