#pragma once

#include <array>
#include <cstdint>
#include <unordered_map>
#include <unordered_set>
#include <vector>

#include "generators/structure/layout.hpp"

namespace bqbench::structure {

/// The union of the patterns of a stage's nodes, which grows as they are fitted to it.
class Stencil {
 public:
  /// Starts with the pattern of `model`.
  Stencil(Layout& layout, int model);

  /// Gives the node's lines their slots in the stencil. Nodes are taken to list their lines in one
  /// order, but may lack entries, and either some rows or some columns. If it would add too much,
  /// returns false, and the slots are the places in `members`.
  bool fit(int node);

  [[nodiscard]] int extent(int axis) const { return extents_[axis]; }
  [[nodiscard]] std::size_t entries() const { return keys_.size(); }
  [[nodiscard]] std::vector<Key> sorted_keys() const;

 private:
  void place_in_order(int node);
  void place_by_entries(int node, int axis);
  [[nodiscard]] std::vector<std::uint64_t> signatures(int node, int axis) const;
  std::size_t count_new_keys(int node);
  void accept(int node);

  Layout& layout_;
  std::array<int, 2> model_extents_;
  std::array<int, 2> extents_;
  std::size_t model_entries_;
  std::unordered_set<Key> keys_;
  /// By axis and signature: the slots at which a line with it has stood, ascending.
  std::array<std::unordered_map<std::uint64_t, std::vector<int>>, 2> slots_;
  std::vector<Key> tried_;     // of the node at hand
  std::vector<Key> accepted_;  // of the latest that fitted
};

}  // namespace bqbench::structure
