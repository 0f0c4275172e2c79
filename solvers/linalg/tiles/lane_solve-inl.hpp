// LaneKernels' solves.
//
// One file includes this, once for each target, so it has no guard.

#include "solvers/linalg/tiles/lane_factor-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace bqbench::simd::HWY_NAMESPACE::lane {

/// y -= B^T x for a strip B of H rows.
template <int H>
HWY_INLINE void subtract_transposed(const double* b, int columns, const Tile<H, 1>& x, double* y,
                                    Prefetcher& ahead) {
  constexpr int kFetches = (H * kLanes + 7) / 8;
  Prefetcher::Stream stream = ahead.take(columns * kFetches, float{H} / kFetches);
  for (int k = 0; k < columns; ++k) {
    BQBENCH_UNROLL for (int f = 0; f < kFetches; ++f) stream.fetch();
    Vector rest = load(y, k);
    BQBENCH_UNROLL for (int r = 0; r < H; ++r) {
      rest = hn::NegMulAdd(load(b, H * k + r), x.at[r][0], rest);
    }
    store(rest, y, k);
  }
}

struct ForwardStrip {
  double* l;
  double* b;
  Prefetcher& ahead;

  template <int H>
  HWY_INLINE void run(int i) const {
    Tile<1, H> x;
    x.load_columns({skip(b, i), kLanes});
    x.template add_products<-1, Entry::vector>({b, kLanes}, {skip(l, triangle(i)), H * kLanes}, i,
                                               &ahead);
    x.template divide<Entry::vector>(diagonal<H>(l, i));
    x.store_columns(skip(b, i), kLanes);
  }
};

struct BackwardStrip {
  double* l;
  double* b;
  Prefetcher& ahead;

  template <int H>
  HWY_INLINE void run(int i) const {
    Tile<H, 1> x;
    x.load_columns({skip(b, i), 0});
    BQBENCH_UNROLL for (int r = H - 1; r >= 0; --r) {
      const double* row = skip(diagonal<H>(l, i), triangle(r));
      x.at[r][0] = hn::Mul(x.at[r][0], load(row, r));
      BQBENCH_UNROLL for (int c = 0; c < r; ++c) {
        x.at[c][0] = hn::NegMulAdd(load(row, c), x.at[r][0], x.at[c][0]);
      }
    }
    x.store_columns(skip(b, i), 0);
    subtract_transposed(skip(l, triangle(i)), i, x, b, ahead);
  }
};

/// b = (L L^T)^-1 b
inline void solve_cholesky(const Batch& batch, double* b, Prefetcher& ahead) {
  run_strips(ForwardStrip{batch.l, b, ahead}, batch.m);
  run_strips_backwards(BackwardStrip{batch.l, b, ahead}, batch.m);
}

inline void forward(const Batch& batch, double* b, Upcoming upcoming) {
  Prefetcher ahead(upcoming, triangle(std::max(0, batch.m - kStrip)));
  run_strips(ForwardStrip{batch.l, b, ahead}, batch.m);
}

inline void backward(const Batch& batch, double* b, Upcoming upcoming) {
  Prefetcher ahead(upcoming, triangle(std::max(0, batch.m - kStrip)));
  run_strips_backwards(BackwardStrip{batch.l, b, ahead}, batch.m);
}

HWY_INLINE Prefetcher solve_prefetcher(const Batch& batch, Upcoming upcoming) {
  return {upcoming, static_cast<std::size_t>(batch.m) * (std::max(0, batch.m - kStrip) + batch.p)};
}

/// g += T^T y
struct UpStrip {
  const Batch& batch;
  const double* y;
  double* g;
  Prefetcher& ahead;

  template <int H>
  HWY_INLINE void run(int i) const {
    Tile<H, 1> sums;
    sums.load_columns({skip(g, i), 0});
    sums.template add_products<1, Entry::vector>(strip<H>(batch.t_transposed, i, batch.m),
                                                 {y, kLanes}, batch.m, &ahead);
    sums.store_columns(skip(g, i), 0);
  }
};

inline void solve_up(const Batch& batch, double* b, double* g, Upcoming upcoming) {
  Prefetcher ahead = solve_prefetcher(batch, upcoming);
  solve_cholesky(batch, b, ahead);
  run_strips(UpStrip{batch, b, g, ahead}, batch.p);
}

/// b -= T x
struct DownStrip {
  const Batch& batch;
  const double* x;
  double* b;
  Prefetcher& ahead;

  template <int H>
  HWY_INLINE void run(int i) const {
    Tile<H, 1> factors;
    factors.load_columns({skip(x, i), 0});
    subtract_transposed(strip<H>(batch.t_transposed, i, batch.m).first, batch.m, factors, b, ahead);
  }
};

inline void solve_down(const Batch& batch, const double* x, double* b, Upcoming upcoming) {
  Prefetcher ahead = solve_prefetcher(batch, upcoming);
  run_strips(DownStrip{batch, x, b, ahead}, batch.p);
  solve_cholesky(batch, b, ahead);
}

}  // namespace bqbench::simd::HWY_NAMESPACE::lane
HWY_AFTER_NAMESPACE();
