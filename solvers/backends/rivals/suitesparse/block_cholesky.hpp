#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "solvers/backends/rivals/shared/gram.hpp"
#include "solvers/backends/rivals/suitesparse/sparse_cholesky.hpp"
#include "solvers/linalg/matrix.hpp"

namespace bqbench {

/// L L^T of a block-diagonal matrix, whose blocks are the nodes' products plus a diagonal. LAPACK
/// takes a stage whose products are all full, block by block. CHOLMOD takes any other stage whole.
class BlockCholesky {
 public:
  /// `tree` must be on one rank, where a wave is a stage.
  BlockCholesky(const Tree& tree, NodeGrams grams);

  /// If it fails, returns the id of the node to blame.
  std::optional<int> factorize(std::span<const double> weights, std::span<const double> diagonal);
  /// In place, with an entry for each row of the tree.
  void solve(std::span<double> vector);

  /// The factor of a stage's rows, or null if LAPACK has them.
  [[nodiscard]] SparseCholesky* sparse(const Wave& stage) { return sparse_[stage.depth].get(); }
  /// The factor of a node in a stage that LAPACK has.
  [[nodiscard]] MatrixView dense(const Node& node) {
    return {dense_.data() + first_[&node - tree_->nodes().data()], node.rows(), node.rows()};
  }

  /// Of the last stage, which has most of the blocks.
  [[nodiscard]] std::string settings() const;
  [[nodiscard]] Effort effort() const;

 private:
  const Tree* tree_;
  NodeGrams grams_;
  std::vector<std::unique_ptr<SparseCholesky>> sparse_;
  std::vector<std::size_t> first_;  // by node, in `dense_`
  std::vector<double> dense_;
};

}  // namespace bqbench
