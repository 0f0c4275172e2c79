// LaneKernels' factorization: the scalar algorithm, run on one leaf in each lane.
//
// Highway includes this file once for each target.
#if defined(BQBENCH_SIMD_LANE_FACTOR) == defined(HWY_TARGET_TOGGLE)
#ifdef BQBENCH_SIMD_LANE_FACTOR
#undef BQBENCH_SIMD_LANE_FACTOR
#else
#define BQBENCH_SIMD_LANE_FACTOR
#endif

#include <cmath>

#include "solvers/linalg/tiles/tile-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace bqbench::simd::HWY_NAMESPACE::lane {

constexpr int kStrip = kHas32Registers ? 4 : 3;

/// Calls `step.run<H>(0)` for H = `height`, if that is not zero.
template <int H = kStrip - 1, class Step>
HWY_INLINE void run_odd_strip(Step& step, int height) {
  if (height == H) return step.template run<H>(0);
  if constexpr (H > 1) run_odd_strip<H - 1>(step, height);
}

/// Calls `step.run<H>(i)` for the strips, of H rows at row i, that make up the first `rows` rows.
template <class Step>
HWY_INLINE void run_strips(Step step, int rows) {
  run_odd_strip(step, rows % kStrip);
  for (int i = rows % kStrip; i < rows; i += kStrip) step.template run<kStrip>(i);
}

/// The same strips, from the last to the first.
template <class Step>
HWY_INLINE void run_strips_backwards(Step step, int rows) {
  for (int i = rows - kStrip; i >= 0; i -= kStrip) step.template run<kStrip>(i);
  run_odd_strip(step, rows % kStrip);
}

/// Calls `visit(top, bottom)` for the rows of so many strips at a time. Odd rows join the first.
template <class Visit>
HWY_INLINE void for_each_group(int rows, int strips, Visit visit) {
  for (int top = 0, bottom = rows % kStrip; top < rows; top = bottom) {
    bottom = std::min(rows, bottom + strips * kStrip);
    visit(top, bottom);
  }
}

template <class T>
HWY_INLINE T* skip(T* vectors, std::size_t count) {
  return vectors + count * kLanes;
}

/// The strip of H rows at row i of a matrix with that many columns.
template <int H>
HWY_INLINE Panel strip(const double* matrix, std::size_t i, int columns) {
  return {skip(matrix, i * columns), H * kLanes};
}

/// The diagonal triangle of the strip of H rows at row i of L.
template <int H>
HWY_INLINE double* diagonal(double* l, std::size_t i) {
  return skip(l, triangle(i) + H * i);
}

/// X = B L^-T for some strips of R rows, C columns at a time. X may be B. While one strip waits for
/// its last tile, the next has work to do.
template <int R>
struct Substitution {
  double* l;
  const double* b;
  double* x;
  Prefetcher& ahead;
  int strips = 1;
  std::size_t b_columns = 0;
  std::size_t x_columns = 0;

  template <int C>
  HWY_INLINE void run(int j) const {
    Prefetcher::Stream stream = Tile<R, C>::template share<Entry::vector>(ahead, j, strips);
    for (int s = 0; s < strips; ++s) {
      double* row = skip(x, s * R * x_columns);
      Tile<R, C> tile;
      tile.clear();
      if constexpr (C == kStrip) {  // a shorter strip is the first
        tile.template add_products<-1, Entry::vector>(
            {row, R * kLanes}, {skip(l, triangle(j)), C * kLanes}, j, stream);
      }
      tile.add_columns({skip(b, R * (s * b_columns + j)), R * kLanes});
      tile.template divide<Entry::vector>(diagonal<C>(l, j));
      tile.store_columns(skip(row, R * j), R * kLanes);
    }
  }
};

/// Tiles of (A D) A^T left of the diagonal, for one strip of A D.
template <int R>
struct GramTiles {
  const Batch& batch;
  const double* scaled;
  double* s;
  Prefetcher& ahead;

  template <int C>
  HWY_INLINE void run(int j) const {
    Tile<R, C> tile;
    tile.clear();
    tile.template add_products<1, Entry::vector>({scaled, R * kLanes},
                                                 strip<C>(batch.a, j, batch.n), batch.n, &ahead);
    tile.store_columns(skip(s, R * j), R * kLanes);
  }
};

/// A bad pivot makes its reciprocal and all later ones NaN.
template <int R>
HWY_INLINE void factorize_diagonal(Tile<R, R, true>& s) {
  BQBENCH_UNROLL for (int c = 0; c < R; ++c) {
    s.at[c][c] = hn::Mul(hn::Sqrt(s.at[c][c]), hn::Div(splat(1), s.at[c][c]));
    BQBENCH_UNROLL for (int r = c + 1; r < R; ++r) {
      s.at[r][c] = hn::Mul(s.at[r][c], s.at[c][c]);
      BQBENCH_UNROLL for (int k = c + 1; k <= r; ++k) {
        s.at[r][k] = hn::NegMulAdd(s.at[r][c], s.at[k][c], s.at[r][k]);
      }
    }
  }
}

/// Forms one strip of S = A D A^T and turns it into that strip of L.
struct CholeskyStrip {
  const Batch& batch;
  const double* d;
  double* scaled;
  Prefetcher& ahead;

  /// The diagonal tile of S. Leaves the strip of A D behind for the other tiles.
  template <int R>
  HWY_INLINE void scale_and_square(int i) const {
    Tile<R, R, true> tile;
    tile.clear();
    const double* a = strip<R>(batch.a, i, batch.n).first;
    for (int k = 0, n = batch.n; k < n; ++k) {
      Vector column[R];
      const Vector weight = load(d, k);
      BQBENCH_UNROLL for (int r = 0; r < R; ++r) {
        column[r] = in_register(load(a, R * k + r));
        const Vector weighted = hn::Mul(column[r], weight);
        store(weighted, scaled, R * k + r);
        BQBENCH_UNROLL for (int c = 0; c <= r; ++c) {
          tile.at[r][c] = hn::MulAdd(weighted, column[c], tile.at[r][c]);
        }
      }
    }
    tile.store_rows(diagonal<R>(batch.l, i), 1);
  }

  template <int R>
  HWY_INLINE void run(int i) const {
    double* row = skip(batch.l, triangle(i));
    scale_and_square<R>(i);
    if constexpr (R == kStrip) {  // a shorter strip is the first
      run_strips(GramTiles<R>{batch, scaled, row, ahead}, i);
      run_strips(Substitution<R>{batch.l, row, row, ahead}, i);
    }
    Tile<R, R, true> tile;
    tile.clear();
    tile.template add_products<-1, Entry::vector>({row, R * kLanes}, {row, R * kLanes}, i);
    tile.add_rows(diagonal<R>(batch.l, i), 1);
    factorize_diagonal(tile);
    tile.store_rows(diagonal<R>(batch.l, i), 1);
  }
};

/// The rows [top, bottom) of T^T L^-T, into the columns of x from `first` on.
struct Division {
  const Batch& batch;
  Strips x;
  int first;
  Prefetcher& ahead;

  template <int R>
  HWY_NOINLINE void run(std::size_t i, int strips = 1) const {
    const std::size_t m = batch.m;
    const std::size_t columns = x.columns;
    run_strips(Substitution<R>{batch.l, skip(batch.t_transposed, i * m),
                               skip(x.data, i * columns + R * first), ahead, strips, m, columns},
               batch.m);
  }

  HWY_INLINE void run_rows(int top, int bottom) const {
    const int odd = (bottom - top) % kStrip;
    run_odd_strip(*this, odd);
    run<kStrip>(top + odd, (bottom - top) / kStrip);
  }
};

/// How many strips of X fit the first-level cache.
HWY_INLINE int strips_in_cache(const Batch& batch) {
  constexpr int kRoom = 24 * 1024 / static_cast<int>(sizeof(double));
  return std::max(1, kRoom / (kStrip * kLanes * batch.m));
}

inline void divide(const Batch& batch, Strips x, int first) {
  Prefetcher none;
  for_each_group(batch.p, strips_in_cache(batch), [&](int top, int bottom) HWY_ATTR {
    Division{batch, x, first, none}.run_rows(top, bottom);
  });
}

/// Tiles of X X^T in the rows [top, bottom).
struct SchurTiles {
  Strips x;
  int top;
  int bottom;
  bool add;
  double* schur;
  Prefetcher& ahead;

  template <int R, int C, bool kLower>
  HWY_INLINE void run_tiles(int i, int j, int count) const {
    const int m = x.columns;
    Panel left = strip<R>(x.data, i, m);
    const Panel right = strip<C>(x.data, j, m);
    double* sums = skip(schur, triangle(i) + j);
    Prefetcher::Stream stream = Tile<R, C, kLower>::template share<Entry::vector>(ahead, m, count);
    for (; count > 0; --count, i += R, left.first = skip(left.first, R * m)) {
      Tile<R, C, kLower> tile;
      tile.clear();
      tile.template add_products<1, Entry::vector>(left, right, m, stream);
      if (add) tile.add_rows(sums, i + 1);
      tile.store_rows(sums, i + 1);
      sums = skip(sums, R * i + triangle(R));
    }
  }

  template <int C>
  HWY_INLINE void run(int j) const {
    if (j >= top) run_tiles<C, C, true>(j, j, 1);
    const int i = std::max(top + (bottom - top) % kStrip, j + C);
    run_tiles<kStrip, C, false>(i, j, (bottom - i) / kStrip);
  }
};

/// A bit for each lane whose factorization met a bad pivot.
HWY_INLINE unsigned broken_lanes(const Batch& batch) {
  const double* last_reciprocal = skip(batch.l, triangle(batch.m) - 1);
  unsigned broken = 0;
  for (int lane = 0; lane < kLanes; ++lane) {
    if (!std::isfinite(last_reciprocal[lane])) broken |= 1U << lane;
  }
  return broken;
}

inline unsigned factorize(const Batch& batch, const double* d, bool add, double* schur,
                          double* work, Upcoming upcoming) {
  const std::size_t m = batch.m;
  const std::size_t off_diagonal = m * std::max(0, batch.m - kStrip) / 2;
  Prefetcher ahead(upcoming, off_diagonal * (batch.n + batch.p + m / 3) + m * triangle(batch.p));
  run_strips(CholeskyStrip{batch, d, work, ahead}, batch.m);
  const Strips x{work, batch.p, batch.m};
  for_each_group(batch.p, strips_in_cache(batch), [&](int top, int bottom) HWY_ATTR {
    Division{batch, x, 0, ahead}.run_rows(top, bottom);
    run_strips(SchurTiles{x, top, bottom, add, schur, ahead}, bottom);
  });
  ahead.finish();
  return broken_lanes(batch);
}

inline void add_lanes(const double* vectors, int count, int first, int last, double* sums,
                      int stride) {
  if (last - first == kLanes) {
    for (std::ptrdiff_t i = 0; i < count; ++i) sums[i * stride] += sum_of_lanes(load(vectors, i));
    return;
  }
  for (int lane = first; lane < last; ++lane) {
    for (std::ptrdiff_t i = 0; i < count; ++i) sums[i * stride] += vectors[i * kLanes + lane];
  }
}

}  // namespace bqbench::simd::HWY_NAMESPACE::lane
HWY_AFTER_NAMESPACE();

#endif
