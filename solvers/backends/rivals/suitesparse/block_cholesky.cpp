#include "solvers/backends/rivals/suitesparse/block_cholesky.hpp"

#include <algorithm>

#include "solvers/backends/node_work.hpp"
#include "solvers/backends/rivals/shared/common.hpp"
#include "solvers/linalg/lapack.hpp"
#include "solvers/model/vectors.hpp"

namespace bqbench {

BlockCholesky::BlockCholesky(const Tree& tree, NodeGrams grams)
    : tree_(&tree), grams_(std::move(grams)), sparse_(tree.stages()) {
  std::size_t storage = 0;
  for (const Wave& stage : tree.waves()) {
    const std::span<const Node> nodes = tree.nodes(stage);
    const bool full = std::ranges::all_of(
        nodes, [&](const Node& node) { return node.rows() == 0 || grams_.of(node).full(); });
    for (const Node& node : nodes) {
      first_.push_back(storage);
      if (full) storage += grams_.of(node).storage();
    }
    if (full) continue;
    SparseCholesky& factor = *(sparse_[stage.depth] = std::make_unique<SparseCholesky>());
    std::size_t rows = 0;
    for (const Node& node : nodes) {
      grams_.of(node).for_each(
          [&](int i, int j, std::size_t /*place*/) { factor.list(rows + i, rows + j); });
      rows += node.rows();
    }
    factor.analyze(rows);
  }
  dense_.resize(storage);
}

std::optional<int> BlockCholesky::factorize(std::span<const double> weights,
                                            std::span<const double> diagonal) {
  grams_.set_weights(weights);
  for (const Wave& stage : tree_->waves()) {
    const std::span<const Node> nodes = tree_->nodes(stage);
    if (SparseCholesky* factor = sparse(stage)) {
      factor->clear();
      for (const Node& node : nodes) {
        grams_.for_each_value(node, [&](double value) { factor->add(value); });
      }
      if (const std::optional<int> row = factor->factorize(part(diagonal, nodes, Axis::rows))) {
        return node_with(*tree_, Axis::rows, nodes.front().row_offset + *row).id;
      }
      continue;
    }
    for (const Node& node : nodes) {
      const MatrixView block = dense(node);
      grams_.compute(node, block.data);
      for (int i = 0; i < node.rows(); ++i) block(i, i) += diagonal[node.row_offset + i];
      if (!lapack::cholesky(block)) return node.id;
    }
  }
  return std::nullopt;
}

void BlockCholesky::solve(std::span<double> vector) {
  for (const Wave& stage : tree_->waves()) {
    if (SparseCholesky* factor = sparse(stage)) {
      factor->solve(part(vector, tree_->nodes(stage), Axis::rows));
      continue;
    }
    for (const Node& node : tree_->nodes(stage)) {
      lapack::solve_cholesky(dense(node), vector.data() + node.row_offset);
    }
  }
}

std::string BlockCholesky::settings() const {
  return sparse_.back() ? "blocks by CHOLMOD, " + sparse_.back()->settings() : "blocks by LAPACK";
}

Effort BlockCholesky::effort() const {
  Effort total{.factor_flops = grams_.flops()};
  for (const Wave& stage : tree_->waves()) {
    if (const auto& factor = sparse_[stage.depth]) {
      total.factor_nonzeros += factor->effort().factor_nonzeros;
      total.factor_flops += factor->effort().factor_flops;
      continue;
    }
    for (const Node& node : tree_->nodes(stage)) {
      total.factor_nonzeros += triangle_entries(node.rows());
      total.factor_flops += dense_work::cholesky(node.rows()).flops;
    }
  }
  return total;
}

}  // namespace bqbench
