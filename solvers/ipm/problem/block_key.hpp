#pragma once

#include <compare>
#include <map>

#include "solvers/model/tree.hpp"

namespace bqbench::ipm {

/// Equal for the blocks of one stage that share their storage, so that work on them is done once.
struct BlockKey {
  BlockKey(const Node& node, const Block& block)
      : depth(node.depth),
        linking(&block == &node.t),
        rows(block.rows()),
        columns(block.columns()),
        pattern(block.pattern().get()),
        values(block.values().data()) {}

  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 misreads the generated comparison with 0
  auto operator<=>(const BlockKey&) const = default;

  [[nodiscard]] int column_depth() const { return linking ? depth - 1 : depth; }

  int depth;
  bool linking;
  int rows;
  int columns;
  const Pattern* pattern;
  const double* values;
};

enum class Distinct { patterns, values };

/// One block for each pattern, or for each set of values, in each stage.
inline std::map<BlockKey, const Block*> distinct_blocks(const Tree& tree, Distinct distinct) {
  std::map<BlockKey, const Block*> blocks;
  for (const Node& node : tree.nodes()) {
    for (const Block* block : {&node.a, &node.t}) {
      BlockKey key(node, *block);
      if (distinct == Distinct::patterns) key.values = nullptr;
      if (!block->values().empty()) blocks.try_emplace(key, block);
    }
  }
  return blocks;
}

}  // namespace bqbench::ipm
