// Blocked Householder QR of a matrix X whose transpose is in strips. The reflectors of one strip
// act on a later strip together, by two register tiles: one of products, and one that subtracts.
//
// The same loops serve a batch of leaves, where each lane is a matrix of its own, and one tall
// matrix, whose rows fill the lanes. Only the arithmetic between the loops differs.
//
// One file includes this, once for each target, so it has no guard.

#include <cmath>

#include "solvers/backends/qr/kernels.hpp"
#include "solvers/linalg/tiles/lane_factor-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace bqbench::qr::HWY_NAMESPACE {

using namespace simd::HWY_NAMESPACE;
using lane::kStrip;
using lane::skip;
using simd::Strips;
using simd::triangle;

HWY_INLINE double* strip_at(Strips x, std::size_t i) {
  return skip(x.data, i * x.columns);
}

/// In each lane, the QR of X below a zero triangle, which is modified Gram-Schmidt.
struct InLanes {
  static constexpr Entry kEntry = Entry::vector;

  double* l;
  double* weights;

  /// Makes reflector c of the strip at j from its products with the strip's rows, and replaces
  /// those with the later rows by the multiples of it that they lose.
  template <int H, int c>
  HWY_INLINE void pivot(int j, Tile<H, 1>& products) const {
    double* weight = skip(weights, Reflectors::kWeightsPerRow * j);
    double* diagonal = lane::diagonal<H>(l, j);
    const Vector inverse = hn::Div(splat(1), products.at[c][0]);
    const Vector norm = hn::Sqrt(products.at[c][0]);
    BQBENCH_UNROLL for (int k = 0; k < c; ++k) store(products.at[k][0], weight, triangle(c) + k);
    store(inverse, weight, triangle(c) + c);
    store(norm, weight, triangle(H) + c);
    store(hn::Mul(norm, inverse), diagonal, triangle(c) + c);
    BQBENCH_UNROLL for (int r = c + 1; r < H; ++r) {
      products.at[r][0] = hn::Mul(products.at[r][0], inverse);
      store(hn::Mul(products.at[r][0], norm), diagonal, triangle(r) + c);
    }
  }

  /// From the products of the strip at i with the C tails at j: that tile of L, and the multiples
  /// of the tails that the strip loses, column by column.
  template <int C>
  HWY_INLINE void weigh(int i, int j, Tile<kStrip, C>& products, double* multiples) const {
    const double* weight = skip(weights, Reflectors::kWeightsPerRow * j);
    products.template divide<kEntry>(weight);
    products.store_columns(multiples, kStrip * kLanes);
    BQBENCH_UNROLL for (int c = 0; c < C; ++c) {
      const Vector norm = load(weight, triangle(C) + c);
      BQBENCH_UNROLL for (int r = 0; r < kStrip; ++r) {
        store(hn::Mul(products.at[r][c], norm), l, triangle(i) + kStrip * (j + c) + r);
      }
    }
  }
};

/// Lane k of the result is the sum of the lanes of `products.at[r + k][c]`.
template <class D, class Products>
HWY_INLINE hn::Vec<D> sums_of_lanes(D tag, const Products& products, int r, int c) {
  if constexpr (hn::MaxLanes(D()) == 1) {
    return hn::Set(tag, sum_of_lanes(products.at[r][c]));
  } else {
    using Wide = std::conditional_t<true, Tag, D>;  // one lane has no halves to name
    const auto pairs = [&](int first) HWY_ATTR {
      const hn::Vec<Wide> a = products.at[first][c];
      const hn::Vec<Wide> b = products.at[first + 1][c];
      const auto sums = hn::Add(InterleaveLower(Wide(), a, b), InterleaveUpper(Wide(), a, b));
      if constexpr (hn::MaxLanes(Wide()) == hn::MaxLanes(D())) {
        return sums;
      } else {
        return hn::Add(LowerHalf(tag, sums), UpperHalf(tag, sums));
      }
    };
    if constexpr (hn::MaxLanes(D()) == 2) {
      return pairs(r);
    } else {
      const auto low = pairs(r);
      const auto high = pairs(r + 2);
      return hn::Add(ConcatLowerLower(tag, high, low), ConcatUpperUpper(tag, high, low));
    }
  }
}

/// The QR of one X below the triangle R. The methods are those of `InLanes`.
struct AcrossLanes {
  static constexpr Entry kEntry = Entry::scalar;
  /// Below this a squared norm is mostly underflow, and the column counts as zero.
  static constexpr double kNegligibleSquare = 1e-280;

  MatrixView l;
  double* weights;

  template <int H, int c>
  HWY_INLINE void pivot(int j, Tile<H, 1>& products) const {
    double* weight = weights + Reflectors::kWeightsPerRow * j;
    double* column = &l(j, j + c);
    const double square = column[c] * column[c] + sum_of_lanes(products.at[c][0]);
    const double diagonal =
        square < kNegligibleSquare ? 0 : -std::copysign(std::sqrt(square), column[c]);
    const double head = column[c] - diagonal;
    const double tau = square < kNegligibleSquare ? 0 : -1 / (diagonal * head);
    BQBENCH_UNROLL for (int r = c + 1; r < H; ++r) {
      const double multiple = tau * (head * column[r] + sum_of_lanes(products.at[r][0]));
      products.at[r][0] = splat(multiple);
      column[r] -= head * multiple;
    }
    BQBENCH_UNROLL for (int k = 0; k < c; ++k) {
      weight[triangle(c) + k] = sum_of_lanes(products.at[k][0]);
    }
    weight[triangle(c) + c] = tau;
    weight[triangle(H) + c] = head;
    column[c] = diagonal;
    l(j + c, l.columns) = 1 / diagonal;
  }

  template <int C>
  HWY_INLINE void weigh(int i, int j, Tile<kStrip, C>& products, double* multiples) const {
    const hn::CappedTag<double, kStrip == 4 ? 4 : 1> tag;
    constexpr int kAtOnce = hn::MaxLanes(decltype(tag)());
    const double* weight = weights + Reflectors::kWeightsPerRow * j;
    const MatrixView factor = l;
    BQBENCH_UNROLL for (int r = 0; r < kStrip; r += kAtOnce) {
      decltype(hn::Zero(tag)) multiple[C];
      BQBENCH_UNROLL for (int c = 0; c < C; ++c) {
        const auto head = hn::Set(tag, weight[triangle(C) + c]);
        const auto entries = hn::LoadU(tag, &factor(i + r, j + c));
        auto product = hn::MulAdd(head, entries, sums_of_lanes(tag, products, r, c));
        BQBENCH_UNROLL for (int k = 0; k < c; ++k) {
          product = hn::NegMulAdd(hn::Set(tag, weight[triangle(c) + k]), multiple[k], product);
        }
        multiple[c] = hn::Mul(product, hn::Set(tag, weight[triangle(c) + c]));
        hn::StoreU(multiple[c], tag, multiples + kStrip * c + r);
        hn::StoreU(hn::NegMulAdd(head, multiple[c], entries), tag, &factor(i + r, j + c));
      }
    }
  }
};

/// Applies reflector c - 1 to the later rows at one column of a strip, and adds to the products of
/// row c with all rows.
template <int H, int c>
HWY_INLINE void reflect_column(double* column, const Tile<H, 1>& multiples, Tile<H, 1>& products) {
  Vector x[H];
  BQBENCH_UNROLL for (int r = 0; r < H; ++r) x[r] = in_register(load(column, r));
  if constexpr (c > 0) {
    BQBENCH_UNROLL for (int r = c; r < H; ++r) {
      x[r] = hn::NegMulAdd(x[c - 1], multiples.at[r][0], x[r]);
      store(x[r], column, r);
    }
  }
  BQBENCH_UNROLL for (int r = 0; r < H; ++r) {
    products.at[r][0] = hn::MulAdd(x[c], x[r], products.at[r][0]);
  }
}

/// Turns the strip at j into its reflectors, with one pass for each.
template <int H, int c = 0, class Method>
HWY_INLINE void factorize_strip(const Method& method, Strips x, int j,
                                const Tile<H, 1>& multiples) {
  Tile<H, 1> products;
  Tile<H, 1> others;  // a second sum, so that a multiply-add need not wait for the last
  products.clear();
  others.clear();
  double* strip = strip_at(x, j);
  if (x.columns % 2 == 1) reflect_column<H, c>(strip, multiples, others);
  for (std::size_t k = x.columns % 2; k < static_cast<std::size_t>(x.columns); k += 2) {
    reflect_column<H, c>(skip(strip, H * k), multiples, products);
    reflect_column<H, c>(skip(strip, H * (k + 1)), multiples, others);
  }
  BQBENCH_UNROLL for (int r = 0; r < H; ++r) {
    products.at[r][0] = hn::Add(products.at[r][0], others.at[r][0]);
  }
  method.template pivot<H, c>(j, products);
  if constexpr (c + 1 < H) factorize_strip<H, c + 1>(method, x, j, products);
}

/// Takes the multiples of C tails from the R rows of a strip.
template <int kFetches = 0, int R, int C>
HWY_INLINE void subtract_tails(const Tile<R, C>& multiples, const double* tails, int depth,
                               double* strip, Prefetcher::Stream stream = {}) {
  for (int k = 0; k < depth; ++k, tails += C * kLanes, strip += R * kLanes) {
    BQBENCH_UNROLL for (int f = 0; f < kFetches; ++f) stream.fetch();
    Tile<R, 1> x;
    x.load_columns({strip, 0});
    BQBENCH_UNROLL for (int c = 0; c < C; ++c) {
      const Vector tail = in_register(load(tails, c));
      BQBENCH_UNROLL for (int r = 0; r < R; ++r) {
        x.at[r][0] = hn::NegMulAdd(tail, multiples.at[r][c], x.at[r][0]);
      }
    }
    x.store_columns(strip, 0);
  }
}

/// So many strips take each earlier strip's reflectors together. They stay in the cache, and the
/// products of one hide the latency of weighing another.
constexpr int kGroup = 2;

/// Applies the reflectors at j to the rows [first, last), and makes them first if they are there.
template <class Method>
struct Reflection {
  Method method;
  Strips x;
  int first;
  int last;

  template <int C>
  HWY_NOINLINE void run(int j) const {
    const Reflection own = *this;  // vector stores may alias anything, which would force reloads
    const int depth = own.x.columns;
    if (j >= own.first) {
      Tile<C, 1> none;
      none.clear();
      factorize_strip<C>(own.method, own.x, j, none);
    }
    const double* tails = strip_at(own.x, j);
    const int next = std::max(own.first, j + C);
    HWY_ALIGN double multiples[kGroup][kStrip * C * kLanes];
    for (int i = next, place = 0; i < own.last; i += kStrip, ++place) {
      Tile<kStrip, C> products;
      products.clear();
      products.template add_products<1, Entry::vector>({strip_at(own.x, i), kStrip * kLanes},
                                                       {tails, C * kLanes}, depth);
      own.method.weigh(i, j, products, multiples[place]);
    }
    for (int i = next, place = 0; i < own.last; i += kStrip, ++place) {
      Tile<kStrip, C> tile;
      BQBENCH_UNROLL for (int c = 0; c < C; ++c) {
        BQBENCH_UNROLL for (int r = 0; r < kStrip; ++r) {
          tile.at[r][c] = in_register(entry<Method::kEntry>(multiples[place], kStrip * c + r));
        }
      }
      subtract_tails(tile, tails, depth, strip_at(own.x, i));
    }
  }
};

template <class Method>
HWY_INLINE void factorize(Method method, Strips x) {
  lane::for_each_group(x.rows, kGroup, [&](int first, int last) HWY_ATTR {
    lane::run_strips(Reflection<Method>{method, x, first, last}, last);
  });
}

inline unsigned factorize_leaves(const simd::Batch& batch, double* work) {
  factorize(InLanes{batch.l, work}, {batch.a, batch.m, batch.n});
  return lane::broken_lanes(batch);
}

inline void absorb(MatrixView l, const Reflectors& q) {
  factorize(AcrossLanes{l, q.weights}, q.tails);
}

struct ScaleStrip {
  Strips a;
  Vector root;
  std::size_t j;

  template <int H>
  HWY_INLINE void run(int i) const {
    double* column = skip(strip_at(a, i), H * j);
    BQBENCH_UNROLL for (int r = 0; r < H; ++r) store(hn::Mul(load(column, r), root), column, r);
  }
};

inline void scale(Strips a, const double* d) {
  for (std::size_t j = 0; j < static_cast<std::size_t>(a.columns); ++j) {
    const Vector root = hn::Sqrt(load(d, static_cast<std::ptrdiff_t>(j)));
    lane::run_strips(ScaleStrip{a, root, j}, a.rows);
  }
}

}  // namespace bqbench::qr::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
