// Moves numbers between the tree's vectors, where a node's entries are adjacent, and a batch's
// arrays, where a vector holds the same entry of each node. Highway includes this once a target.

#if defined(BQBENCH_LANES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef BQBENCH_LANES_INL
#undef BQBENCH_LANES_INL
#else
#define BQBENCH_LANES_INL
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <cstddef>
#include <type_traits>

#include "solvers/linalg/prefetch.hpp"

HWY_BEFORE_NAMESPACE();
namespace bqbench::lanes::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

using OneLane = hn::CappedTag<double, 1>;

/// Lanes make more streams than the processor follows, so each prefetches this far ahead.
constexpr int kNextEntries = 96;

/// An array with a whole vector for each entry.
template <class Tag>
struct LaneArray {
  static constexpr std::ptrdiff_t kLanes = hn::MaxLanes(Tag());
  double* data;

  HWY_INLINE hn::Vec<Tag> operator[](std::ptrdiff_t i) const {
    return hn::Load(Tag(), data + i * kLanes);
  }
  HWY_INLINE void set(std::ptrdiff_t i, hn::Vec<Tag> value) const {
    if constexpr (kLanes > 1 && sizeof(value) == kLanes * sizeof(double)) {
      // Highway's store may alias anything, so each would make the compiler reload all indices.
      using Doubles [[gnu::vector_size(sizeof(value))]] = double;
      *reinterpret_cast<Doubles*>(data + i * kLanes) = __builtin_bit_cast(Doubles, value);
    } else {
      hn::Store(value, Tag(), data + i * kLanes);
    }
  }
  HWY_INLINE void add(std::ptrdiff_t i, hn::Vec<Tag> value) const {
    set(i, hn::Add((*this)[i], value));
  }
  [[nodiscard]] HWY_INLINE LaneArray from(std::ptrdiff_t i) const { return {data + i * kLanes}; }
  HWY_INLINE void prefetch(std::ptrdiff_t i, int ahead) const {
    prefetch_line(data + i * kLanes + ahead);
  }
  [[nodiscard]] HWY_INLINE double& at(std::ptrdiff_t i, int lane) const {
    return data[i * kLanes + lane];
  }
};

/// Reads like a `LaneArray` whose lanes are all the same.
template <class Tag>
struct SharedArray {
  const double* data;

  HWY_INLINE hn::Vec<Tag> operator[](std::ptrdiff_t i) const { return hn::Set(Tag(), data[i]); }
};

template <class Tag, int kLanes>
HWY_INLINE void transpose(hn::Vec<Tag> (&square)[kLanes]) {
#if HWY_TARGET != HWY_SCALAR
  if constexpr (kLanes == 4) {  // with half the shuffles of the general way
    const auto even01 = hn::InterleaveLower(Tag(), square[0], square[1]);
    const auto odd01 = hn::InterleaveUpper(Tag(), square[0], square[1]);
    const auto even23 = hn::InterleaveLower(Tag(), square[2], square[3]);
    const auto odd23 = hn::InterleaveUpper(Tag(), square[2], square[3]);
    square[0] = hn::ConcatLowerLower(Tag(), even23, even01);
    square[1] = hn::ConcatLowerLower(Tag(), odd23, odd01);
    square[2] = hn::ConcatUpperUpper(Tag(), even23, even01);
    square[3] = hn::ConcatUpperUpper(Tag(), odd23, odd01);
  } else if constexpr (kLanes > 1) {
    HWY_UNROLL(3)
    for (int round = 1; round < kLanes; round *= 2) {
      hn::Vec<Tag> shuffled[kLanes];
      HWY_UNROLL(4)
      for (int i = 0; i < kLanes / 2; ++i) {
        shuffled[i] = hn::ConcatEven(Tag(), square[2 * i + 1], square[2 * i]);
        shuffled[i + kLanes / 2] = hn::ConcatOdd(Tag(), square[2 * i + 1], square[2 * i]);
      }
      HWY_UNROLL(8)
      for (int i = 0; i < kLanes; ++i) square[i] = shuffled[i];
    }
  }
#else
  (void)square;
#endif
}

/// Fills `to[place(i)]` for i < count. `read(tag, lane, i)` loads a node's entries from i on.
/// The last square overlaps the one before, so that none reads past a node's end.
template <class Tag, class Read, class Place>
HWY_INLINE void gather(int count, Read read, LaneArray<Tag> to, Place place) {
  constexpr int kLanes = LaneArray<Tag>::kLanes;
  if (count < kLanes) {
    for (int i = 0; i < count * kLanes; ++i) {
      to.at(place(i / kLanes), i % kLanes) = hn::GetLane(read(OneLane(), i % kLanes, i / kLanes));
    }
    return;
  }
  for (int next = 0; next < count; next += kLanes) {
    const int first = std::min(next, count - kLanes);
    hn::Vec<Tag> square[kLanes];
    HWY_UNROLL(8)
    for (int lane = 0; lane < kLanes; ++lane) square[lane] = read(Tag(), lane, first);
    transpose<Tag>(square);
    HWY_UNROLL(8)
    for (int i = 0; i < kLanes; ++i) to.set(place(first + i), square[i]);
  }
}

/// `gather` backwards. `write(tag, lane, i, entries)` may be called twice for an entry.
template <class Tag, class Write, class Place>
HWY_INLINE void scatter(int count, Write write, LaneArray<Tag> from, Place place) {
  constexpr int kLanes = LaneArray<Tag>::kLanes;
  if (count < kLanes) {
    for (int i = 0; i < count * kLanes; ++i) {
      write(OneLane(), i % kLanes, i / kLanes,
            hn::Set(OneLane(), from.at(place(i / kLanes), i % kLanes)));
    }
    return;
  }
  for (int next = 0; next < count; next += kLanes) {
    const int first = std::min(next, count - kLanes);
    hn::Vec<Tag> square[kLanes];
    HWY_UNROLL(8)
    for (int i = 0; i < kLanes; ++i) square[i] = from[place(first + i)];
    transpose<Tag>(square);
    HWY_UNROLL(8)
    for (int lane = 0; lane < kLanes; ++lane) write(Tag(), lane, first, square[lane]);
  }
}

/// Calls `use` with `width` as a constant, or with 4 if that is less.
template <class Use>
HWY_INLINE void with_width(int width, Use use) {
  if (width == 1) return use(std::integral_constant<int, 1>());
  if (width == 2) return use(std::integral_constant<int, 2>());
  if (width == 3) return use(std::integral_constant<int, 3>());
  use(std::integral_constant<int, 4>());
}

struct SamePlace {
  int operator()(int i) const { return i; }
};

struct ListedPlace {
  const int* places;
  int operator()(int i) const { return places[i]; }
};

template <class Tag, class Place>
HWY_NOINLINE void gather_from(int count, const double* const* from, LaneArray<Tag> to,
                              Place place) {
  gather(
      count,
      [from](auto tag, int lane, int i) HWY_ATTR {
        prefetch_line(from[lane] + i + kNextEntries);
        return hn::LoadU(tag, from[lane] + i);
      },
      to, place);
}

/// `gather` from plain arrays: `start(lane)` points to a node's entries.
template <class Tag, class Start, class Place>
HWY_INLINE void gather_arrays(int count, Start start, LaneArray<Tag> to, Place place) {
  const double* from[LaneArray<Tag>::kLanes];
  for (int lane = 0; lane < LaneArray<Tag>::kLanes; ++lane) from[lane] = start(lane);
  gather_from(count, from, to, place);
}

}  // namespace bqbench::lanes::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
