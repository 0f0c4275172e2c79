#pragma once

#include <cstddef>

#include "solvers/linalg/tiles/kernels.hpp"

namespace bqbench::qr {

/// The Q of [R; X] = Q [R'; 0], for a triangular R. Reflector k is I - tau v v^T, where v has its
/// head in row k of R and its tail in the rows of X.
struct Reflectors {
  static constexpr std::size_t kWeightsPerRow = 4;

  /// X^T and then the tails, with one row of X in each lane of each column.
  simd::Strips tails;
  /// For each strip a triangle, with tau on its diagonal and the products of the tails below it,
  /// and then the heads.
  double* weights = nullptr;
};

/// Householder QR for one instruction set. Each R is kept as L = R^T, in the form that the tile
/// kernels take. A `bottom` is laid out as one tail is, in aligned vectors.
struct Kernels {
  /// Multiplies each column by the square root of its vector in d.
  void (*scale)(simd::Strips a, const double* d);
  /// A = L Q^T in each lane. Destroys A. `work` holds `kWeightsPerRow` m vectors. Returns a bit for
  /// each lane that met a bad pivot.
  unsigned (*factorize_leaves)(const simd::Batch& batch, double* work);
  /// [R; X] = Q [R'; 0]. Overwrites R with R', and X with Q.
  void (*absorb)(MatrixView l, const Reflectors& q);
  /// [top; bottom] = Q^T [top; bottom]
  void (*fold)(const Reflectors& q, double* top, double* bottom);
  /// [top; bottom] = Q [top; bottom]
  void (*unfold)(const Reflectors& q, double* top, double* bottom);
};

Kernels kernels_for(const InstructionSet& set);

}  // namespace bqbench::qr
