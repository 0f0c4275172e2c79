// BlockKernels' factorization: a vector holds consecutive rows of one column.
//
// One file includes this, once for each target, so it has no guard.

#include <cmath>

#include "solvers/linalg/tiles/tile-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace bqbench::simd::HWY_NAMESPACE::block {

/// A tile has up to kTall vectors of kWide columns. The odd columns come first, as 1 and 2.
constexpr int kTall = kHas32Registers ? 5 : 3;
constexpr int kWide = 4;

/// How many vectors the last `rows` rows of a column take.
constexpr int vectors_for(int rows) {
  return (rows + kLanes - 1) / kLanes;
}

/// The row at which the last `count` vectors of a column begin; negative within the padding.
constexpr int row_of_last(int count, int rows) {
  return rows - count * kLanes;
}

/// The vectors of the next tile, chosen so that no tile is much shorter than the others.
constexpr int next_height(int vectors) {
  return vectors > kTall && vectors < 2 * kTall ? (vectors + 1) / 2 : std::min(vectors, kTall);
}

template <class T>
HWY_INLINE T* address(BasicMatrixView<T> matrix, int i, int j) {
  return matrix.data + i + std::ptrdiff_t{j} * matrix.stride;
}

template <class T>
HWY_INLINE Panel panel(BasicMatrixView<T> matrix, int i, int j = 0) {
  return {address(matrix, i, j), matrix.stride};
}

/// Where L keeps the reciprocals of its diagonal.
template <class T>
HWY_INLINE T* reciprocals(BasicMatrixView<T> l) {
  return address(l, 0, l.columns);
}

/// Calls `step.run<R, C>(i, j)` for R = `height`.
template <int C, int R = kTall, class Step>
HWY_INLINE void run_tile(Step& step, int height, int i, int j) {
  if constexpr (R > 1) {
    if (height < R) return run_tile<C, R - 1>(step, height, i, j);
  }
  step.template run<R, C>(i, j);
}

/// Tiles the rows from `first` to `rows` of the C columns at j.
template <int C, class Step>
HWY_INLINE void run_rows(Step step, int first, int rows, int j) {
  for (int left = vectors_for(rows - first); left > 0; left -= next_height(left)) {
    run_tile<C>(step, next_height(left), row_of_last(left, rows), j);
  }
}

/// Calls `step.run<C>(j)` for the groups of columns from 0 to `end` of a matrix of that order.
template <class Step>
HWY_INLINE void run_columns(Step step, int order, int end) {
  if (order % 2 == 1) step.template run<1>(0);
  if (order % 4 >= 2 && order % 2 < end) step.template run<2>(order % 2);
  for (int j = order % kWide; j < end; j += kWide) step.template run<kWide>(j);
}

inline void scale(ConstMatrixView a, const double* d, MatrixView b) {
  const int first = row_of_last(vectors_for(a.rows), a.rows);
  for (int j = 0; j < a.columns; ++j) {
    const Vector factor = splat(std::sqrt(d[j]));
    const double* from = address(a, 0, j);
    double* to = address(b, 0, j);
    for (int i = first; i < a.rows; i += kLanes) store(hn::Mul(load(from + i), factor), to + i);
  }
}

/// The rows of B B^T that end at `end` and take `height` vectors. Their part of B stays in cache.
struct GramStrip {
  ConstMatrixView b;
  bool add;
  MatrixView c;
  Prefetcher& ahead;
  int end;
  int height;

  template <int C>
  HWY_INLINE void run(int j) {
    const int below = std::min(height, vectors_for(end - j));
    run_tile<C>(*this, below, row_of_last(below, end), j);
  }

  template <int R, int C>
  HWY_NOINLINE void run(int i, int j) {
    Tile<R, C> tile;
    tile.clear();
    tile.template add_products<1, Entry::scalar>(panel(b, i), panel(b, j), b.columns, &ahead);
    if (add) tile.add_columns(panel(c, i, j));
    tile.store_columns(address(c, i, j), c.stride);
  }
};

inline void gram(ConstMatrixView b, bool add, MatrixView c, Upcoming upcoming) {
  Prefetcher ahead(upcoming, triangle(b.rows) * b.columns / kLanes);
  for (int end = c.rows; end > 0;) {
    const int height = next_height(vectors_for(end));
    run_columns(GramStrip{b, add, c, ahead, end, height}, c.rows, end);
    end -= height * kLanes;
  }
}

/// X_j = B_j - X_<j L_j,<j^T if kUpdate, and then X_j = X_j L_jj^-T if kDivide.
template <bool kUpdate, bool kDivide>
struct Substitution {
  ConstMatrixView l;
  const double* diagonal;
  ConstMatrixView b;
  MatrixView x;

  template <int R, int C>
  HWY_NOINLINE void run(int i, int j) const {
    Tile<R, C> tile;
    tile.clear();
    if (kUpdate) tile.template add_products<-1, Entry::scalar>(panel(x, i), panel(l, j), j);
    tile.add_columns(panel(b, i, j));
    if (kDivide) tile.template divide<Entry::scalar>(diagonal);
    tile.store_columns(address(x, i, j), x.stride);
  }
};

/// Cholesky on the C x C block of S at (j, j), into the form that `Tile::divide` takes.
/// A bad pivot makes its reciprocal and all later ones NaN.
template <int C>
HWY_INLINE void factorize_diagonal(MatrixView s, int j, double* l) {
  double a[C][C];
  BQBENCH_UNROLL for (int c = 0; c < C; ++c) {
    BQBENCH_UNROLL for (int r = c; r < C; ++r) a[r][c] = s(j + r, j + c);
  }
  BQBENCH_UNROLL for (int c = 0; c < C; ++c) {
    // The next pivot waits for the division alone, not for the square root.
    const double inverse = 1 / a[c][c];
    const double reciprocal = std::sqrt(a[c][c]) * inverse;
    l[triangle(c) + c] = reciprocals(s)[j + c] = reciprocal;
    BQBENCH_UNROLL for (int r = c + 1; r < C; ++r) {
      l[triangle(r) + c] = a[r][c] * reciprocal;
      BQBENCH_UNROLL for (int k = c + 1; k <= r; ++k) a[r][k] -= a[r][c] * inverse * a[k][c];
    }
  }
}

/// One step of a left-looking Cholesky factorization of [S; B]. The rows of B, which do not wait
/// for the pivots until their last operations, hide the latency of those.
struct Elimination {
  MatrixView s;
  ConstMatrixView b;
  MatrixView x;

  template <int C>
  HWY_INLINE void run(int j) const {
    double diagonal[triangle(C)];
    run_rows<C>(Substitution<true, false>{s, nullptr, s, s}, j, s.rows, j);
    factorize_diagonal<C>(s, j, diagonal);
    run_rows<C>(Substitution<true, true>{s, diagonal, b, x}, 0, b.rows, j);
    run_rows<C>(Substitution<false, true>{s, diagonal, s, s}, j, s.rows, j);
  }
};

inline bool eliminate(MatrixView s, ConstMatrixView b, MatrixView x) {
  run_columns(Elimination{s, b, x}, s.rows, s.rows);
  return s.rows == 0 || std::isfinite(reciprocals(s)[s.rows - 1]);
}

struct Division {
  ConstMatrixView l;
  ConstMatrixView b;
  MatrixView x;

  template <int C>
  HWY_INLINE void run(int j) const {
    double diagonal[triangle(C)];
    BQBENCH_UNROLL for (int r = 0; r < C; ++r) {
      BQBENCH_UNROLL for (int c = 0; c < r; ++c) diagonal[triangle(r) + c] = l(j + r, j + c);
      diagonal[triangle(r) + r] = reciprocals(l)[j + r];
    }
    run_rows<C>(Substitution<true, true>{l, diagonal, b, x}, 0, b.rows, j);
  }
};

inline void divide(ConstMatrixView l, ConstMatrixView b, MatrixView x) {
  run_columns(Division{l, b, x}, l.rows, l.rows);
}

}  // namespace bqbench::simd::HWY_NAMESPACE::block
HWY_AFTER_NAMESPACE();
