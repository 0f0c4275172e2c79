#pragma once

#include <compare>
#include <map>

#include "solvers/model/tree.hpp"

namespace bqbench::ipm {

/// Equal for the blocks of one stage that share their storage, so that work on them is done once.
struct BlockKey {
  BlockKey(const Node& node, const Block& block)
      : row_depth(node.depth - (&block == &node.u ? 1 : 0)),
        column_depth(node.depth - (&block == &node.t ? 1 : 0)),
        rows(block.rows()),
        columns(block.columns()),
        pattern(block.pattern().get()),
        values(block.values().data()) {}

  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 misreads the generated comparison with 0
  auto operator<=>(const BlockKey&) const = default;

  /// It is a node's A, not its T or U.
  [[nodiscard]] bool is_own() const { return row_depth == column_depth; }

  int row_depth;
  int column_depth;
  int rows;
  int columns;
  const Pattern* pattern;
  const double* values;
};

/// Calls `visit(key, block)` for each block with entries, unless the node before has the same.
template <class Visit>
void for_each_new_block(const Tree& tree, Visit visit) {
  const Node* before = nullptr;
  for (const Node& node : tree.nodes()) {
    for (const auto member : {&NodeBlocks::a, &NodeBlocks::t, &NodeBlocks::u}) {
      const Block& block = node.*member;
      if (block.values().empty()) continue;
      const BlockKey key(node, block);
      if (before == nullptr || key != BlockKey(*before, before->*member)) visit(key, block);
    }
    before = &node;
  }
}

/// One block for each pattern in each stage.
inline std::map<BlockKey, const Block*> distinct_patterns(const Tree& tree) {
  std::map<BlockKey, const Block*> blocks;
  for_each_new_block(tree, [&](BlockKey key, const Block& block) {
    key.values = nullptr;
    blocks.try_emplace(key, &block);
  });
  return blocks;
}

}  // namespace bqbench::ipm
