#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <unordered_map>
#include <vector>

#include "generators/structure/layout.hpp"

namespace bqbench::structure {

/// Makes the blocks of nodes that are lined up. Equal patterns and equal values are stored once.
class BlockMaker {
 public:
  explicit BlockMaker(const Layout& layout) : layout_(layout), moulds_(layout.stages.size()) {}

  NodeBlocks make(int node);

 private:
  /// The patterns of A, T and U, and where the entries of the latest node went in them.
  struct Mould {
    std::array<std::shared_ptr<const Pattern>, 3> patterns;
    std::vector<int> places;  // for each sorted key: in the values of all three, end to end
    std::vector<Key> latest_keys;
    std::vector<int> latest_places;
  };

  Mould cast(int node, const std::vector<Key>& sorted);
  NodeBlocks fill(int node, Mould& mould, const std::vector<Key>& sorted);
  std::shared_ptr<const Pattern> shared(Pattern pattern);
  Block shared(const std::shared_ptr<const Pattern>& pattern, std::span<const double> values);

  const Layout& layout_;
  std::vector<std::optional<Mould>> moulds_;  // by stage
  std::unordered_map<std::uint64_t, std::shared_ptr<const Pattern>> patterns_;
  std::unordered_map<std::uint64_t, Block> blocks_;
  std::vector<Key> keys_;
  std::vector<double> values_;
};

}  // namespace bqbench::structure
