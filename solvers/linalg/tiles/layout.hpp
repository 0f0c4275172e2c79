#pragma once

#include <algorithm>
#include <cstddef>
#include <span>

#include "solvers/linalg/matrix.hpp"

/// Matrices and vectors as `BlockKernels` asks for them.
namespace bqbench::simd {

constexpr int padded(int rows, int lanes) {
  return (rows + lanes - 1) / lanes * lanes;
}

/// A stride that is a multiple of 256 bytes would crowd a row into few of the cache's sets.
constexpr int stride_for(int rows, int lanes) {
  const int stride = padded(rows, lanes);
  return stride > 0 && stride % 32 == 0 ? stride + 8 : stride;
}

constexpr std::size_t footprint(int rows, int columns, int lanes) {
  return static_cast<std::size_t>(stride_for(rows, lanes)) * columns;
}

/// A matrix in the `footprint` at `storage`.
inline MatrixView padded_view(double* storage, int rows, int columns, int lanes) {
  return {storage + (padded(rows, lanes) - rows), rows, columns, stride_for(rows, lanes)};
}

/// Where the footprint of a padded view begins.
inline double* storage_of(MatrixView matrix, int lanes) {
  return matrix.data + matrix.rows - padded(matrix.rows, lanes);
}

inline void clear(MatrixView matrix, int lanes) {
  std::fill_n(storage_of(matrix, lanes), footprint(matrix.rows, matrix.columns, lanes), 0.0);
}

/// An aligned copy of x at `storage`.
inline double* stage(std::span<const double> x, double* storage, int lanes) {
  const int rows = static_cast<int>(x.size());
  double* first = std::fill_n(storage, padded(rows, lanes) - rows, 0.0);
  std::ranges::copy(x, first);
  return first;
}

}  // namespace bqbench::simd
