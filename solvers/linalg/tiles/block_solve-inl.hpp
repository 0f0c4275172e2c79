// BlockKernels' solves. A vector that crosses L's diagonal brings finite but meaningless entries
// from above it, which meet only entries of x that are spent, or still zero.
//
// One file includes this, once for each target, so it has no guard.

#include "solvers/linalg/tiles/block_factor-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace bqbench::simd::HWY_NAMESPACE::block {

/// y += B x for the C columns at j, in the vectors that hold the rows from `first` on.
template <int C>
HWY_INLINE void add_columns(ConstMatrixView b, int first, int j, const double (&x)[C], double* y) {
  Vector factor[C];
  BQBENCH_UNROLL for (int c = 0; c < C; ++c) factor[c] = splat(x[c]);
  for (int i = row_of_last(vectors_for(b.rows - first), b.rows); i < b.rows; i += kLanes) {
    Vector sum = load(y + i);
    BQBENCH_UNROLL for (int c = 0; c < C; ++c) {
      sum = hn::MulAdd(load(address(b, i, j + c)), factor[c], sum);
    }
    store(sum, y + i);
  }
}

/// x = B^T y over the same entries. It goes upwards, since `backward` learns y in that order.
template <int C>
HWY_INLINE void dot_columns(ConstMatrixView b, int first, int j, const double* y, double (&x)[C]) {
  Tile<1, C> sums;
  sums.clear();
  for (int i = b.rows - kLanes; i + kLanes > first; i -= kLanes) {
    BQBENCH_UNROLL for (int c = 0; c < C; ++c) {
      sums.at[0][c] = hn::MulAdd(load(address(b, i, j + c)), load(y + i), sums.at[0][c]);
    }
  }
  BQBENCH_UNROLL for (int c = 0; c < C; ++c) x[c] = sum_of_lanes(sums.at[0][c]);
}

template <bool kTransposed>
struct Product {
  double sign;
  ConstMatrixView b;
  const double* from;
  double* to;

  template <int C>
  HWY_INLINE void run(int j) const {
    double x[C];
    if (kTransposed) {
      dot_columns(b, 0, j, from, x);
      BQBENCH_UNROLL for (int c = 0; c < C; ++c) to[j + c] += sign * x[c];
    } else {
      BQBENCH_UNROLL for (int c = 0; c < C; ++c) x[c] = sign * from[j + c];
      add_columns(b, 0, j, x, to);
    }
  }
};

template <bool kTransposed>
void add_product(double sign, ConstMatrixView b, const double* from, double* to) {
  run_columns(Product<kTransposed>{sign, b, from, to}, b.columns, b.columns);
}

struct ForwardStep {
  ConstMatrixView l;
  double* x;
  double* y;

  template <int C>
  HWY_INLINE void run(int j) const {
    double negated[C];
    BQBENCH_UNROLL for (int c = 0; c < C; ++c) {
      double rest = x[j + c];
      BQBENCH_UNROLL for (int k = 0; k < c; ++k) rest += l(j + c, j + k) * negated[k];
      negated[c] = rest * -reciprocals(l)[j + c];
      y[j + c] = -negated[c];
    }
    add_columns(l, j + C, j, negated, x);
  }
};

inline void forward(ConstMatrixView l, double* x, double* y) {
  run_columns(ForwardStep{l, x, y}, l.rows, l.rows);
}

template <int C>
HWY_INLINE void backward_step(ConstMatrixView l, int j, const double* y, double* x) {
  double known[C];
  dot_columns(l, j + C, j, x, known);
  BQBENCH_UNROLL for (int c = C - 1; c >= 0; --c) {
    double rest = y[j + c] - known[c];
    BQBENCH_UNROLL for (int k = C - 1; k > c; --k) rest -= l(j + k, j + c) * known[k];
    x[j + c] = known[c] = rest * reciprocals(l)[j + c];
  }
}

inline void backward(ConstMatrixView l, const double* y, double* x) {
  for (int end = l.rows; end > 0; end -= kLanes) store(hn::Zero(Tag()), x + end - kLanes);
  for (int j = l.rows - kWide; j >= 0; j -= kWide) backward_step<kWide>(l, j, y, x);
  if (l.rows % 4 >= 2) backward_step<2>(l, l.rows % 2, y, x);
  if (l.rows % 2 == 1) backward_step<1>(l, 0, y, x);
}

}  // namespace bqbench::simd::HWY_NAMESPACE::block
HWY_AFTER_NAMESPACE();
