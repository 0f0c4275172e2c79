// The register tile: the inner loop of every factorization kernel.
//
// Highway includes this file once for each target.
#if defined(BQBENCH_SIMD_TILE) == defined(HWY_TARGET_TOGGLE)
#ifdef BQBENCH_SIMD_TILE
#undef BQBENCH_SIMD_TILE
#else
#define BQBENCH_SIMD_TILE
#endif

#include <hwy/highway.h>

#include <algorithm>
#include <cstddef>

#include "solvers/linalg/prefetch.hpp"
#include "solvers/linalg/tiles/kernels.hpp"

#ifdef __SANITIZE_ADDRESS__
#define BQBENCH_UNROLL  // instrumenting the unrolled loops would take over a minute
#else
#define BQBENCH_UNROLL _Pragma("GCC unroll 8")
#endif

HWY_BEFORE_NAMESPACE();
namespace bqbench::simd::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using Tag = hn::ScalableTag<double>;
using Vector = hn::Vec<Tag>;

constexpr int kLanes = static_cast<int>(hn::MaxLanes(Tag()));
constexpr bool kHas32Registers = kLanes == 8 || HWY_ARCH_ARM_A64;

HWY_INLINE Vector load(const double* vectors, std::ptrdiff_t index = 0) {
  return hn::Load(Tag(), vectors + index * kLanes);
}

HWY_INLINE void store(Vector value, double* vectors, std::ptrdiff_t index = 0) {
  hn::Store(value, Tag(), vectors + index * kLanes);
}

HWY_INLINE Vector splat(double value) {
  return hn::Set(Tag(), value);
}

/// Keeps GCC from loading a vector anew for each multiply-add that uses it.
HWY_INLINE Vector in_register(Vector value) {
#if HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_AVX3
  asm("" : "+v"(value.raw));
#endif
  return value;
}

/// By halves, which takes fewer operations than leaving the sum in every lane.
template <class D = Tag>
HWY_INLINE double sum_of_lanes(hn::Vec<D> value) {
  if constexpr (hn::MaxLanes(D()) <= 2) {
    return hn::GetLane(hn::SumOfLanes(D(), value));
  } else {
    const hn::Half<D> half;
    return sum_of_lanes<hn::Half<D>>(hn::Add(LowerHalf(half, value), UpperHalf(half, value)));
  }
}

/// Spreads the prefetches for a range evenly over a given number of vector multiply-adds.
class Prefetcher {
 public:
  Prefetcher() : Prefetcher({}, 0) {}
  Prefetcher(Upcoming range, std::size_t products)
      : next_(range.empty() ? &kMapped : reinterpret_cast<const char*>(range.data())),
        end_(next_ + range.size_bytes()),
        bytes_per_product_(static_cast<float>(range.size_bytes()) / (products + 1)) {}

  /// The addresses for one loop.
  struct Stream {
    const char* next;
    std::ptrdiff_t step;

    HWY_INLINE void fetch() {
      prefetch_line(next);
      next += step;
    }
  };

  /// For a loop that fetches nothing.
  struct NoStream {
    HWY_INLINE void fetch() {}
  };

  /// For a loop that fetches `count` times, once for every `products` multiply-adds.
  HWY_INLINE Stream take(int count, float products) {
    const int step = std::min(kCacheLine, static_cast<int>(bytes_per_product_ * products) + 1);
    const Stream stream{next_, next_ < end_ ? step : 0};
    next_ += stream.step * count;
    return stream;
  }

  /// Fetches what the loops have left.
  HWY_INLINE void finish() {
    for (std::ptrdiff_t i = 0; i < end_ - next_; i += kCacheLine) prefetch_line(next_ + i);
  }

 private:
  static constexpr int kCacheLine = 64;
  /// Each prefetch of an address that is not mapped would walk the page tables.
  static constexpr char kMapped = 0;

  const char* next_;
  const char* end_;
  float bytes_per_product_;
};

/// A run of columns, each of them contiguous.
struct Panel {
  const double* first;
  std::ptrdiff_t stride;
};

/// What an entry of a right-hand panel is: a number for all lanes, or a vector.
enum class Entry { scalar, vector };

template <Entry kEntry>
HWY_INLINE Vector entry(const double* entries, std::ptrdiff_t index) {
  return kEntry == Entry::scalar ? splat(entries[index]) : load(entries, index);
}

/// R x C vectors in registers; with kLower, only those on and below the diagonal.
template <int R, int C, bool kLower = false>
struct Tile {
  Vector at[R][C];

  // GCC compiles an implicit constructor without the target's attributes, which NEON's vectors
  // need.
  HWY_INLINE Tile() {}

  static constexpr bool holds(int r, int c) { return !kLower || c <= r; }

  HWY_INLINE void clear() {
    BQBENCH_UNROLL for (int r = 0; r < R; ++r) {
      BQBENCH_UNROLL for (int c = 0; c < C; ++c) at[r][c] = hn::Zero(Tag());
    }
  }

  HWY_INLINE void add(const Tile& other) {
    BQBENCH_UNROLL for (int r = 0; r < R; ++r) {
      BQBENCH_UNROLL for (int c = 0; c < C; ++c) at[r][c] = hn::Add(at[r][c], other.at[r][c]);
    }
  }

  HWY_INLINE void load_columns(Panel from) {
    BQBENCH_UNROLL for (int c = 0; c < C; ++c) {
      BQBENCH_UNROLL for (int r = 0; r < R; ++r) at[r][c] = load(from.first + c * from.stride, r);
    }
  }

  /// Adding after the products, unlike loading before them, keeps them from waiting for memory.
  HWY_INLINE void add_columns(Panel from) {
    BQBENCH_UNROLL for (int c = 0; c < C; ++c) {
      BQBENCH_UNROLL for (int r = 0; r < R; ++r) {
        at[r][c] = hn::Add(at[r][c], load(from.first + c * from.stride, r));
      }
    }
  }

  HWY_INLINE void store_columns(double* to, std::ptrdiff_t stride) const {
    BQBENCH_UNROLL for (int c = 0; c < C; ++c) {
      BQBENCH_UNROLL for (int r = 0; r < R; ++r) store(at[r][c], to + c * stride, r);
    }
  }

  /// Row by row, where the first row is `length` vectors long and each has one more.
  HWY_INLINE void add_rows(const double* from, int length) {
    BQBENCH_UNROLL for (int r = 0; r < R; ++r) {
      BQBENCH_UNROLL for (int c = 0; c < C; ++c) {
        if (holds(r, c)) at[r][c] = hn::Add(at[r][c], load(from, c));
      }
      from += (length + r) * kLanes;
    }
  }

  HWY_INLINE void store_rows(double* to, int length) const {
    BQBENCH_UNROLL for (int r = 0; r < R; ++r) {
      BQBENCH_UNROLL for (int c = 0; c < C; ++c) {
        if (holds(r, c)) store(at[r][c], to, c);
      }
      to += (length + r) * kLanes;
    }
  }

  /// Adds kSign a b^T, for one column of each.
  template <int kSign, Entry kEntry>
  HWY_INLINE void add_product(const double* a, const double* b) {
    Vector left[R];
    BQBENCH_UNROLL for (int r = 0; r < R; ++r) left[r] = in_register(load(a, r));
    BQBENCH_UNROLL for (int c = 0; c < C; ++c) {
      const Vector right = kLower ? left[c] : in_register(entry<kEntry>(b, c));
      BQBENCH_UNROLL for (int r = kLower ? c : 0; r < R; ++r) {
        at[r][c] = kSign > 0 ? hn::MulAdd(left[r], right, at[r][c])
                             : hn::NegMulAdd(left[r], right, at[r][c]);
      }
    }
  }

  static constexpr int kSize = kLower ? triangle(R) : R * C;

  /// The columns in one turn of `add_products`. A small tile needs two to outweigh the loop itself.
  static constexpr int turn(Entry kind) { return kind == Entry::vector && kSize <= 9 ? 2 : 1; }

  /// The prefetches in one turn. A product with a vector reads as much as it computes.
  static constexpr int fetches(Entry kind) {
    const int doubles = kSize * kLanes;
    return R == 1 || C == 1 ? (turn(kind) * doubles + 7) / 8 : turn(kind) * (doubles / 128 + 1);
  }

  /// The prefetches for so many tiles' `add_products`.
  template <Entry kEntry>
  static HWY_INLINE Prefetcher::Stream share(Prefetcher& ahead, int depth, int tiles = 1) {
    constexpr int kTurn = turn(kEntry);
    constexpr int kFetches = fetches(kEntry);
    return ahead.take(tiles * (depth / kTurn) * kFetches, float{kTurn} * kSize / kFetches);
  }

  /// Adds kSign A B^T, over `depth` columns of both.
  template <int kSign, Entry kEntry, class Stream = Prefetcher::NoStream>
  HWY_INLINE void add_products(Panel a, Panel b, int depth, Stream&& stream = {}) {
    constexpr int kTurn = turn(kEntry);
    constexpr int kFetches = fetches(kEntry);
    // Few sums are kept twice, or each multiply-add would wait for the last.
    constexpr bool kApart = kTurn == 2 && kSize <= 4;
    Tile others;
    if (kApart) others.clear();
    int left = depth;
    for (; left >= kTurn; left -= kTurn) {
      BQBENCH_UNROLL for (int k = 0; k < kTurn; ++k, a.first += a.stride, b.first += b.stride) {
        (kApart && k == 1 ? others : *this).template add_product<kSign, kEntry>(a.first, b.first);
      }
      BQBENCH_UNROLL for (int f = 0; f < kFetches; ++f) stream.fetch();
    }
    if (kTurn == 2 && left == 1) add_product<kSign, kEntry>(a.first, b.first);
    if (kApart) add(others);
  }

  template <int kSign, Entry kEntry>
  HWY_INLINE void add_products(Panel a, Panel b, int depth, Prefetcher* ahead) {
    add_products<kSign, kEntry>(a, b, depth, share<kEntry>(*ahead, depth));
  }

  /// Multiplies from the right by L^-T. L is given row by row, with reciprocals on its diagonal.
  template <Entry kEntry>
  HWY_INLINE void divide(const double* l) {
    BQBENCH_UNROLL for (int c = 0; c < C; ++c) {
      BQBENCH_UNROLL for (int k = 0; k <= c; ++k) {
        const Vector factor = entry<kEntry>(l, triangle(c) + k);
        BQBENCH_UNROLL for (int r = 0; r < R; ++r) {
          at[r][c] = k < c ? hn::NegMulAdd(at[r][k], factor, at[r][c]) : hn::Mul(at[r][c], factor);
        }
      }
    }
  }
};

}  // namespace bqbench::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
