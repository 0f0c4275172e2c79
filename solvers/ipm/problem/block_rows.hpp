#pragma once

#include <cstddef>
#include <map>

#include "solvers/linalg/lists.hpp"
#include "solvers/model/tree.hpp"

namespace bqbench::ipm {

/// Reads a block by rows.
class BlockRows {
 public:
  struct Place {
    int column = 0;
    int value = 0;
  };
  using Places = Lists<Place>;

  /// `places` is null for a dense block.
  BlockRows(const Block& block, const Places* places)
      : block_(&block), values_(block.values().data()), places_(places) {}

  /// With its zeros.
  [[nodiscard]] int length(int row) const {
    return places_ != nullptr ? places_->length(row) : block_->columns();
  }

  /// Calls `visit(column, value)` for the row's nonzeros.
  template <class Visit>
  void for_each(int row, Visit visit) const {
    const auto take = [&](int column, std::size_t index) {
      if (values_[index] != 0) visit(column, values_[index]);
    };
    if (places_ != nullptr) {
      for (const Place place : (*places_)[row]) take(place.column, place.value);
      return;
    }
    const std::size_t height = block_->rows();
    for (int j = 0; j < block_->columns(); ++j) take(j, j * height + row);
  }

 private:
  const Block* block_;
  const double* values_;
  const Places* places_;
};

struct NodeRows {
  const Node& node;
  BlockRows own;
  BlockRows linking;

  [[nodiscard]] double activity(const Tree& tree, int row, std::span<const double> x) const {
    double sum = 0;
    own.for_each(row, [&](int j, double value) { sum += value * x[node.column_offset + j]; });
    linking.for_each(row, [&](int j, double value) {
      sum += value * x[tree.node(node.parent).column_offset + j];
    });
    return sum;
  }
};

/// Sorts each pattern by rows once. The patterns must outlive it.
class RowIndex {
 public:
  BlockRows of(const Block& block) {
    if (!block.pattern()) return {block, nullptr};
    const auto [known, added] = places_.try_emplace(block.pattern().get());
    if (added) {
      known->second = BlockRows::Places::grouped(block.rows(), [&](auto add) {
        int index = 0;
        block.for_each([&](int i, int j, double /*value*/) {
          add(i, BlockRows::Place{j, index++});
        });
      });
    }
    return {block, &known->second};
  }
  NodeRows of(const Node& node) { return {node, of(node.a), of(node.t)}; }

 private:
  std::map<const Pattern*, BlockRows::Places> places_;
};

}  // namespace bqbench::ipm
