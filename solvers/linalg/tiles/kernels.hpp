#pragma once

#include <array>
#include <cstddef>
#include <span>

#include "solvers/linalg/instruction_set.hpp"
#include "solvers/linalg/matrix.hpp"

namespace bqbench::simd {

/// Memory that the next call will read. A kernel prefetches it while it computes.
using Upcoming = std::span<const double>;

/// Arithmetic on one node's matrices, of which symmetric and triangular ones use the lower half.
///
/// Columns, and the vectors called aligned, end on a vector boundary and are padded in front with
/// zeros. The odd rows thus fall in a triangle's short corner and not along its long edge.
/// A Cholesky factor L has room for one more column.
struct BlockKernels {
  /// B = A diag(d)^1/2
  void (*scale)(ConstMatrixView a, const double* d, MatrixView b);
  /// C = B B^T, or C += B B^T
  void (*gram)(ConstMatrixView b, bool add, MatrixView c, Upcoming upcoming);
  /// Overwrites S with its Cholesky factor L, and sets X = B L^-T. False on a bad pivot.
  bool (*eliminate)(MatrixView s, ConstMatrixView b, MatrixView x);
  /// X = B L^-T. X may be B.
  void (*divide)(ConstMatrixView l, ConstMatrixView b, MatrixView x);
  /// y = L^-1 x. Destroys the aligned x.
  void (*forward)(ConstMatrixView l, double* x, double* y);
  /// x = L^-T y, with x aligned.
  void (*backward)(ConstMatrixView l, const double* y, double* x);
  /// y += sign B x, with y aligned.
  void (*add_product)(double sign, ConstMatrixView b, const double* x, double* y);
  /// x += sign B^T y, with y aligned.
  void (*add_transposed_product)(double sign, ConstMatrixView b, const double* y, double* x);
};

constexpr std::size_t triangle(std::size_t order) {
  return order * (order + 1) / 2;
}

/// A matrix whose entries are vectors. It is cut into strips of `LaneKernels::strip` rows, the odd
/// rows first, and a strip is stored column by column.
struct Strips {
  double* data = nullptr;
  int rows = 0;
  int columns = 0;
};

/// Leaves with m x n blocks and p parent columns, one to a lane, as `Strips`. A strip of L ends
/// with its diagonal triangle, row by row.
struct Batch {
  int m = 0;
  int n = 0;
  int p = 0;
  double* a = nullptr;
  double* t_transposed = nullptr;
  double* l = nullptr;  ///< with reciprocals on its diagonal
};

/// Arithmetic on a batch. Arguments are interleaved as its matrices are, and sizes count vectors.
struct LaneKernels {
  int strip;
  /// Factorizes S = A D A^T and stores or adds T^T S^-1 T, row by row, in `schur`. `work` holds
  /// max(m p, strip n). Returns a bit for each lane that met a bad pivot.
  unsigned (*factorize)(const Batch& batch, const double* d, bool add, double* schur, double* work,
                        Upcoming upcoming);
  /// g += T^T S^-1 b. Destroys b.
  void (*solve_up)(const Batch& batch, double* b, double* g, Upcoming upcoming);
  /// b = S^-1 (b - T x)
  void (*solve_down)(const Batch& batch, const double* x, double* b, Upcoming upcoming);
  /// sums[i * stride] += lanes [first, last) of vector i, for i < count
  void (*add_lanes)(const double* vectors, int count, int first, int last, double* sums,
                    int stride);
  /// T^T L^-T, into the columns of x from `first` on.
  void (*divide)(const Batch& batch, Strips x, int first);
  /// b = L^-1 b
  void (*forward)(const Batch& batch, double* b, Upcoming upcoming);
  /// b = L^-T b
  void (*backward)(const Batch& batch, double* b, Upcoming upcoming);
};

template <class T>
using PerLane = std::array<T, kMostLanes>;
using Sources = PerLane<const double*>;

/// Interleave an array from each lane's source.
struct PackKernels {
  /// Into `count` vectors that lie `step` doubles apart.
  void (*vectors)(const Sources& from, int count, double* to, int step);
  /// `count` columns that lie `stride` apart, into the columns from `first` on.
  void (*strips)(const Sources& from, std::ptrdiff_t stride, int first, int count, Strips to);
  /// Column-major matrices, transposed.
  void (*transposed_strips)(const Sources& from, Strips to);
};

/// The kernels of one instruction set.
struct Target {
  int lanes;
  BlockKernels block;
  LaneKernels lane;
  PackKernels pack;
};

Target kernels_for(const InstructionSet& set);

/// The same operations by BLAS and LAPACK, which ignore the padding.
BlockKernels blas_kernels();

}  // namespace bqbench::simd
