#pragma once

#include <cstddef>
#include <map>

#include "solvers/linalg/lists.hpp"
#include "solvers/model/block.hpp"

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

 private:
  std::map<const Pattern*, BlockRows::Places> places_;
};

}  // namespace bqbench::ipm
