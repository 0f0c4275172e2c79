#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "generators/structure/search/find_tree.hpp"
#include "generators/structure/structured_lp.hpp"

namespace bqbench::structure {

inline constexpr int kRows = 0;
inline constexpr int kColumns = 1;
/// In place of a member: a row without bounds, or a column fixed at zero.
inline constexpr int kPadding = -1;

/// The rows or the columns: first the plain LP's, then those that carry a value between stages.
struct Lines {
  int plain = 0;
  std::vector<int> node;
  std::vector<int> slot;                  ///< the place in its node
  std::vector<std::vector<int>> members;  ///< by node and slot
};

struct Coefficient {
  std::array<int, 2> line;  ///< row and column
  double value;
};

/// Where an entry stands in a node's blocks: for its column and then its row, twice the slot, plus
/// one if that is the parent's. So keys sort as compressed columns do.
using Key = std::uint64_t;

inline Key key_of(std::uint64_t row_code, std::uint64_t column_code) {
  return column_code << 32 | row_code;
}
inline std::uint32_t code_of(Key key, int axis) {
  return static_cast<std::uint32_t>(axis == kRows ? key : key >> 32);
}

/// A plain LP on a tree in which every entry joins a node to itself or to its parent.
struct Layout {
  std::vector<int> parent;
  std::vector<int> depth;
  Lists<int> stages;  ///< the nodes of each
  std::array<Lines, 2> lines;
  Lists<Coefficient> entries;  ///< by the deeper of their two nodes
  TreeSummary summary;

  /// By stage: the sorted keys of the pattern that its nodes share.
  std::vector<std::vector<Key>> stencils;
  /// By node: whether it has that pattern, or else one of its own.
  std::vector<char> conforms;

  [[nodiscard]] int size() const { return static_cast<int>(parent.size()); }
  [[nodiscard]] int extent(int node, int axis) const {
    return node < 0 ? 0 : static_cast<int>(lines[axis].members[node].size());
  }
  /// Replaces `keys` by those of the node's entries, in their order.
  void list_keys(int node, std::vector<Key>& keys) const;
};

/// A column that rows below its children use gets a free copy in each node between, with a row
/// `copy - parent's = 0`. A row that uses columns below its children gets a free partial sum in
/// each node between, with a row `terms - sum = 0`. The nodes are not yet lined up.
Layout lay_out(const PlainLp& lp, const Partition& partition);

}  // namespace bqbench::structure
