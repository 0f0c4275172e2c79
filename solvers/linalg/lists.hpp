#pragma once

#include <algorithm>
#include <cstddef>
#include <limits>
#include <new>
#include <span>
#include <vector>

namespace bqbench {

/// Many lists in one array.
template <class T>
struct Lists {
  std::vector<int> start{0};
  std::vector<T> items;

  /// A counting sort: `emit(add)` runs twice, and calls `add(list, item)` for each item.
  template <class Emit>
  static Lists grouped(int count, Emit emit) {
    std::vector<std::size_t> next(count + 1);
    emit([&](int list, const T& /*item*/) { ++next[list + 1]; });
    for (int list = 0; list < count; ++list) next[list + 1] += next[list];
    if (next.back() > std::numeric_limits<int>::max()) throw std::bad_alloc();
    Lists lists{{next.begin(), next.end()}, std::vector<T>(next.back())};
    emit([&](int list, const T& item) { lists.items[next[list]++] = item; });
    return lists;
  }

  std::span<const T> operator[](int list) const {
    return {items.data() + start[list], items.data() + start[list + 1]};
  }
  [[nodiscard]] int size() const { return static_cast<int>(start.size()) - 1; }
  [[nodiscard]] int length(int list) const { return start[list + 1] - start[list]; }
  [[nodiscard]] int entries() const { return start.back(); }
  void close_list() { start.push_back(static_cast<int>(items.size())); }
};

/// The index of a value that a sorted list holds.
template <class T>
int index_in(const std::vector<T>& sorted, const T& value) {
  return static_cast<int>(std::ranges::lower_bound(sorted, value) - sorted.begin());
}

}  // namespace bqbench
