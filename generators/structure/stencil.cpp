#include "generators/structure/stencil.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "generators/structure/search/graph.hpp"

namespace bqbench::structure {

Stencil::Stencil(Layout& layout, int model)
    : layout_(layout),
      model_extents_{layout.extent(model, kRows), layout.extent(model, kColumns)},
      extents_(model_extents_),
      model_entries_(layout.entries.length(model)) {
  place_in_order(model);
  layout_.list_keys(model, tried_);
  accept(model);
}

bool Stencil::fit(int node) {
  constexpr int kInOrder = -1;
  const auto is_whole = [&](int axis) {
    return layout_.extent(node, axis) == model_extents_[axis];
  };
  const auto place = [&](int way) {
    place_in_order(node);
    if (way != kInOrder) place_by_entries(node, way);
    return count_new_keys(node);
  };
  std::pair best(std::numeric_limits<std::size_t>::max(), kInOrder);
  for (const int way : {kInOrder, kRows, kColumns}) {
    if ((way != kRows && !is_whole(kRows)) || (way != kColumns && !is_whole(kColumns))) continue;
    best = std::min(best, {place(way), way});
    if (best.first == 0) return true;
  }
  const std::size_t own = layout_.entries.length(node);
  const bool fits = best.first <= own / 3 + 2 && 2 * own + 8 >= model_entries_ &&
                    keys_.size() + best.first <= 2 * model_entries_ + 8;
  place(fits ? best.second : kInOrder);
  if (fits) accept(node);
  return fits;
}

std::vector<Key> Stencil::sorted_keys() const {
  std::vector<Key> sorted(keys_.begin(), keys_.end());
  std::ranges::sort(sorted);
  return sorted;
}

void Stencil::place_in_order(int node) {
  for (Lines& lines : layout_.lines) {
    for (int slot = 0; const int line : lines.members[node]) lines.slot[line] = slot++;
  }
}

/// For each slot, a hash of where its line has entries. `tried_` must be the node's.
std::vector<std::uint64_t> Stencil::signatures(int node, int axis) const {
  std::vector<std::uint64_t> hashes(extents_[axis] + layout_.extent(node, axis));
  for (const Key key : tried_) {
    const std::uint32_t code = code_of(key, axis);
    if (code % 2 == 0) hashes[code / 2] += mixed(1, code_of(key, 1 - axis));
  }
  return hashes;
}

// A line takes the next free slot at which one with the same entries has stood. The others follow
// their predecessor if that slot is free, or else get a new one.
void Stencil::place_by_entries(int node, int axis) {
  layout_.list_keys(node, tried_);
  const std::vector<std::uint64_t> hashes = signatures(node, axis);
  const std::vector<int>& members = layout_.lines[axis].members[node];
  std::vector<int> slots(members.size(), -1);
  std::vector<char> taken(extents_[axis]);
  std::unordered_map<std::uint64_t, std::size_t> used;
  for (std::size_t at = 0; at < members.size(); ++at) {
    const auto known = slots_[axis].find(hashes[at]);
    if (known == slots_[axis].end()) continue;
    std::size_t& next = used[hashes[at]];
    while (next < known->second.size() && taken[known->second[next]] != 0) ++next;
    if (next < known->second.size()) taken[slots[at] = known->second[next]] = 1;
  }
  int fresh = extents_[axis];
  for (std::size_t at = 0; at < members.size(); ++at) {
    if (slots[at] < 0) {
      const int after = at == 0 ? 0 : slots[at - 1] + 1;
      const bool free = after < extents_[axis] && std::exchange(taken[after], 1) == 0;
      slots[at] = free ? after : fresh++;
    }
    layout_.lines[axis].slot[members[at]] = slots[at];
  }
}

/// A line in a new slot counts too.
std::size_t Stencil::count_new_keys(int node) {
  layout_.list_keys(node, tried_);
  std::size_t count = 0;
  if (tried_ != accepted_) {
    count = std::ranges::count_if(tried_, [&](Key key) { return !keys_.contains(key); });
  }
  for (const int axis : {kRows, kColumns}) {
    const Lines& lines = layout_.lines[axis];
    for (const int line : lines.members[node]) count += lines.slot[line] >= extents_[axis] ? 1 : 0;
  }
  return count;
}

void Stencil::accept(int node) {
  keys_.insert(tried_.begin(), tried_.end());
  for (const int axis : {kRows, kColumns}) {
    const std::vector<std::uint64_t> hashes = signatures(node, axis);
    for (const int line : layout_.lines[axis].members[node]) {
      const int slot = layout_.lines[axis].slot[line];
      extents_[axis] = std::max(extents_[axis], slot + 1);
      std::vector<int>& slots = slots_[axis][hashes[slot]];
      const auto place = std::ranges::lower_bound(slots, slot);
      if (place == slots.end() || *place != slot) slots.insert(place, slot);
    }
  }
  accepted_ = tried_;
}

}  // namespace bqbench::structure
