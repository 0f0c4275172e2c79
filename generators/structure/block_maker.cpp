#include "generators/structure/block_maker.hpp"

#include <algorithm>
#include <functional>
#include <numeric>
#include <string_view>
#include <utility>

#include "generators/structure/search/graph.hpp"

namespace bqbench::structure {
namespace {

/// 0 for A, 1 for T and 2 for U.
int block_of(Key key) {
  return static_cast<int>(code_of(key, kColumns) % 2 + 2 * (code_of(key, kRows) % 2));
}

template <class T>
std::uint64_t hash_of(std::span<const T> items) {
  return std::hash<std::string_view>()(
      {reinterpret_cast<const char*>(items.data()), items.size_bytes()});
}

}  // namespace

NodeBlocks BlockMaker::make(int node) {
  layout_.list_keys(node, keys_);
  if (layout_.conforms[node] == 0) {
    std::vector<Key> sorted = keys_;
    std::ranges::sort(sorted);
    Mould own = cast(node, sorted);
    return fill(node, own, sorted);
  }
  const std::vector<Key>& stencil = layout_.stencils[layout_.depth[node]];
  std::optional<Mould>& mould = moulds_[layout_.depth[node]];
  if (!mould) mould = cast(node, stencil);
  return fill(node, *mould, stencil);
}

BlockMaker::Mould BlockMaker::cast(int node, const std::vector<Key>& sorted) {
  const auto empty = [&](int row_node, int column_node) {
    const int columns = layout_.extent(column_node, kColumns);
    return Pattern{layout_.extent(row_node, kRows), columns, std::vector<int>(columns + 1), {}};
  };
  const int parent = layout_.parent[node];
  std::array patterns{empty(node, node), empty(node, parent), empty(parent, node)};
  Mould mould;
  for (const Key key : sorted) {
    Pattern& pattern = patterns[block_of(key)];
    mould.places.push_back(static_cast<int>(pattern.row_index.size()));
    pattern.row_index.push_back(static_cast<int>(code_of(key, kRows) / 2));
    ++pattern.column_start[code_of(key, kColumns) / 2 + 1];
  }
  const std::array<std::size_t, 3> first{
      0, patterns[0].row_index.size(), patterns[0].row_index.size() + patterns[1].row_index.size()};
  for (std::size_t at = 0; at < sorted.size(); ++at) {
    mould.places[at] += static_cast<int>(first[block_of(sorted[at])]);
  }
  for (std::size_t block = 0; block < patterns.size(); ++block) {
    std::vector<int>& starts = patterns[block].column_start;
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    mould.patterns[block] = shared(std::move(patterns[block]));
  }
  return mould;
}

NodeBlocks BlockMaker::fill(int node, Mould& mould, const std::vector<Key>& sorted) {
  if (keys_ != mould.latest_keys) {
    mould.latest_keys = keys_;
    mould.latest_places.clear();
    for (const Key key : keys_) mould.latest_places.push_back(mould.places[index_in(sorted, key)]);
  }
  values_.assign(sorted.size(), 0);
  for (std::size_t at = 0; const Coefficient& entry : layout_.entries[node]) {
    values_[mould.latest_places[at++]] = entry.value;
  }
  const std::span<const double> values = values_;
  const auto& [a, t, u] = mould.patterns;
  NodeBlocks blocks{shared(a, values.first(a->row_index.size())),
                    shared(t, values.subspan(a->row_index.size(), t->row_index.size()))};
  if (!u->row_index.empty()) blocks.u = shared(u, values.last(u->row_index.size()));
  return blocks;
}

std::shared_ptr<const Pattern> BlockMaker::shared(Pattern pattern) {
  std::shared_ptr<const Pattern>& known = patterns_[mixed(
      mixed(hash_of<int>(pattern.column_start), hash_of<int>(pattern.row_index)), pattern.rows)];
  if (!known || *known != pattern) known = std::make_shared<const Pattern>(std::move(pattern));
  return known;
}

Block BlockMaker::shared(const std::shared_ptr<const Pattern>& pattern,
                         std::span<const double> values) {
  Block& known = blocks_[mixed(hash_of(values), std::hash<const Pattern*>()(pattern.get()))];
  if (known.pattern() != pattern || !std::ranges::equal(known.values(), values)) {
    known = Block::sparse(pattern, values);
  }
  return known;
}

}  // namespace bqbench::structure
