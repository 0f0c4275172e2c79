#pragma once

#include <gtest/gtest.h>

#include <functional>
#include <limits>
#include <memory>
#include <set>
#include <vector>

#include "generators/random/random_instance.hpp"
#include "generators/random/stream.hpp"
#include "solvers/backends/augmented_backend.hpp"
#include "solvers/backends/sparse/sparse.hpp"
#include "solvers/model/vectors.hpp"

namespace bqbench {

/// The rows of each column.
using ColumnSets = std::vector<std::set<int>>;

/// With values of either sign, between 0.2 and 1 in size.
inline Block block_of(int rows, const ColumnSets& columns, std::uint64_t value_key) {
  Pattern pattern{rows, static_cast<int>(columns.size()), {0}, {}};
  for (const std::set<int>& column : columns) {
    pattern.row_index.insert(pattern.row_index.end(), column.begin(), column.end());
    pattern.column_start.push_back(static_cast<int>(pattern.row_index.size()));
  }
  RandomStream random(value_key, pattern.row_index.size(), 1);
  std::vector<double> values(pattern.row_index.size());
  for (double& value : values) value = random.uniform(0.2, 1) * (2 * random.integer(0, 1) - 1);
  return Block::sparse(std::make_shared<const Pattern>(pattern), values);
}

/// Judges by the model's own products, which share nothing with the back-end.
inline void expect_augmented_solution(const Tree& tree, bool always_deal = false) {
  const Instance first = random_instance(tree, 1);
  const Instance second = random_instance(tree, 2);
  const std::vector<double>& f = second.d;
  std::vector<double> delta = second.b;
  for (double& value : delta) value = 0.01 + value * value;
  std::vector<double> dx(tree.columns(), std::numeric_limits<double>::quiet_NaN());
  std::vector<double> dy(tree.rows(), std::numeric_limits<double>::quiet_NaN());

  const auto backend = create_sparse_backend({}, always_deal);
  auto& augmented = dynamic_cast<AugmentedBackend&>(*backend);
  augmented.analyze(tree);
  augmented.factorize_regularized(second.d, delta);
  augmented.solve(second.b, dy);
  augmented.factorize_regularized(first.d, delta);
  augmented.solve_augmented(f, first.b, dx, dy);

  std::vector<double> rows(dy.size());
  multiply(tree, dx, rows);
  for (std::size_t i = 0; i < dy.size(); ++i) rows[i] += delta[i] * dy[i] - first.b[i];
  std::vector<double> columns(dx.size());
  multiply_transposed(tree, dy, columns);
  for (std::size_t j = 0; j < dx.size(); ++j) columns[j] -= dx[j] / first.d[j] + f[j];
  EXPECT_LE(max_norm(tree, rows), 1e-10);
  EXPECT_LE(max_norm(tree, columns), 1e-10);

  std::vector<double> owners = dx;
  for (const Node& node : tree.nodes()) {
    if (!node.owned) std::ranges::fill(part(owners, node, Axis::columns), 0.0);
  }
  sum_shared(tree, Axis::columns, owners);
  EXPECT_TRUE(owners == dx) << "the holders of a node differ";
}

}  // namespace bqbench
