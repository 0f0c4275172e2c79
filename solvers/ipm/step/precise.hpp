#pragma once

#include <memory>
#include <span>

#include "solvers/backends/augmented_backend.hpp"
#include "solvers/model/vectors.hpp"

// The method's linear algebra in double-double, for LPs whose scale defeats double precision.

namespace bqbench::ipm {

/// A plain sparse L D L^T that every rank repeats on the whole matrix, already analyzed. It is null
/// if the matrix is too large for that. Collective.
std::unique_ptr<AugmentedBackend> precise_backend(const Tree& tree);

/// constant - A v for the rows, or constant - A^T v for the columns, rounded once. Collective.
void precise_residual(const Tree& tree, Axis axis, std::span<const double> constant,
                      std::span<const double> v, std::span<double> residual);

}  // namespace bqbench::ipm
