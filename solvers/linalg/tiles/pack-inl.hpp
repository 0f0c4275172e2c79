// PackKernels: transposes, from one array for each lane to vectors.
//
// One file includes this, once for each target, so it has no guard.

#include "solvers/linalg/tiles/lane_factor-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace bqbench::simd::HWY_NAMESPACE::pack {

/// Entries i and i + 1 of every second array.
template <class D>
HWY_INLINE hn::Vec<D> load_pairs(D tag, const double* const* from, std::ptrdiff_t i) {
  if constexpr (hn::MaxLanes(D()) == 2) {
    return hn::LoadU(tag, *from + i);
  } else {
    const hn::Half<D> half;
    return Combine(tag, load_pairs(half, from + hn::MaxLanes(half), i), load_pairs(half, from, i));
  }
}

/// Entries i and i + 1 of each array, as two vectors that lie `step` doubles apart.
template <class D = Tag>
HWY_INLINE void interleave_two(const Sources& from, std::ptrdiff_t i, double* to,
                               std::ptrdiff_t step) {
  if constexpr (hn::MaxLanes(D()) == 1) {
    to[0] = from[0][i];
    to[step] = from[0][i + 1];
  } else {
    const auto even = load_pairs(D(), from.data(), i);
    const auto odd = load_pairs(D(), from.data() + 1, i);
    store(InterleaveLower(D(), even, odd), to);
    store(InterleaveUpper(D(), even, odd), to + step);
  }
}

HWY_INLINE void interleave(const Sources& from, std::ptrdiff_t first, int count, double* to,
                           std::ptrdiff_t step) {
  for (int i = 0; i + 1 < count; i += 2) interleave_two(from, first + i, to + i * step, step);
  if (count == 1) {
    BQBENCH_UNROLL for (int lane = 0; lane < kLanes; ++lane) to[lane] = from[lane][first];
  } else if (count % 2 == 1) {
    interleave_two(from, first + count - 2, to + (count - 2) * step, step);
  }
}

// Each kernel copies its sources, since a vector store may alias anything.

inline void vectors(const Sources& sources, int count, double* to, int step) {
  const Sources from = sources;
  interleave(from, 0, count, to, step);
}

inline void strips(const Sources& sources, std::ptrdiff_t stride, int first, int count, Strips to) {
  const Sources from = sources;
  const int odd = to.rows % lane::kStrip;
  for (std::ptrdiff_t j = 0; j < count; ++j) {
    interleave(from, j * stride, odd, lane::skip(to.data, (first + j) * odd), kLanes);
    for (std::ptrdiff_t i = odd; i < to.rows; i += lane::kStrip) {
      interleave(from, j * stride + i, lane::kStrip,
                 lane::skip(to.data, i * to.columns + (first + j) * lane::kStrip), kLanes);
    }
  }
}

inline void transposed_strips(const Sources& sources, Strips to) {
  const Sources from = sources;
  const int odd = to.rows % lane::kStrip;
  for (std::ptrdiff_t i = 0, height = 0; i < to.rows; i += height) {
    height = i < odd ? odd : lane::kStrip;
    for (std::ptrdiff_t r = 0; r < height; ++r) {
      interleave(from, (i + r) * to.columns, to.columns, lane::skip(to.data, i * to.columns + r),
                 height * kLanes);
    }
  }
}

}  // namespace bqbench::simd::HWY_NAMESPACE::pack
HWY_AFTER_NAMESPACE();
