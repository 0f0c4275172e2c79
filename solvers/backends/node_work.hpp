#pragma once

namespace bqbench {

/// What a step does, as its back-end states it. A simulated rank is charged for it.
///
/// It must follow from the sizes and patterns of a rank's nodes alone: not from their values, the
/// processor or the BLAS.
struct NodeWork {
  double calls = 0;  ///< of kernels, each of which has a fixed cost
  double flops = 0;
  double bytes = 0;  ///< that the calls read, and that they write

  constexpr NodeWork& operator+=(const NodeWork& more) {
    calls += more.calls;
    flops += more.flops;
    bytes += more.bytes;
    return *this;
  }
  friend constexpr NodeWork operator+(NodeWork work, const NodeWork& more) { return work += more; }
  friend constexpr NodeWork operator*(double times, const NodeWork& work) {
    return {times * work.calls, times * work.flops, times * work.bytes};
  }
};

/// One call of each dense kernel.
namespace dense_work {

constexpr NodeWork call(double flops, double entries) {
  return {1, flops, entries * sizeof(double)};
}

constexpr NodeWork copy(double m, double n) {
  return call(0, 2 * m * n);
}

/// C += B B^T, with B of n x k.
constexpr NodeWork gram(double n, double k) {
  return call(n * n * k, n * k + n * n);
}

constexpr NodeWork cholesky(double n) {
  return call(n * n * n / 3, n * n);
}

/// With a triangle of order n, on `count` vectors.
constexpr NodeWork triangular_solve(double n, double count = 1) {
  return call(n * n * count, n * n / 2 + 2 * n * count);
}

/// A matrix of m x n, or its transpose, times a vector.
constexpr NodeWork product(double m, double n) {
  return call(2 * m * n, m * n + m + n);
}

}  // namespace dense_work
}  // namespace bqbench
