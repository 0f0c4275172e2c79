#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

#include "solvers/model/vectors.hpp"

namespace bqbench::ipm {

/// One number for each row (or column) of each stage, shared by all nodes of that stage.
/// Whatever is decided through such a table keeps one sparsity pattern a stage.
class StageTable {
 public:
  /// Collective.
  StageTable(const Tree& tree, Axis axis, double value) {
    std::vector<double> extents(tree.stages());
    for (const Node& node : tree.nodes()) {
      extents[node.depth] = std::max<double>(extents[node.depth], extent(node, axis));
    }
    tree.comm().max(extents);
    for (const double size : extents) {
      start_.push_back(start_.back() + static_cast<std::size_t>(size));
    }
    values_.assign(start_.back(), value);
  }

  /// As long as the stage's largest node.
  [[nodiscard]] std::span<double> operator[](int depth) {
    return all().subspan(start_[depth], start_[depth + 1] - start_[depth]);
  }
  [[nodiscard]] std::span<const double> operator[](int depth) const {
    return std::span(values_).subspan(start_[depth], start_[depth + 1] - start_[depth]);
  }
  [[nodiscard]] std::span<double> all() { return values_; }
  /// Where a stage begins in `all()`.
  [[nodiscard]] std::size_t start(int depth) const { return start_[depth]; }

 private:
  std::vector<std::size_t> start_{0};
  std::vector<double> values_;
};

}  // namespace bqbench::ipm
