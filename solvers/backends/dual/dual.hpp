#pragma once

#include "solvers/backends/registry.hpp"

namespace bqbench {

/// The transposed product: sparse Cholesky of D^-1 + A^T A / delta.
BackendInfo dual_backend();

}  // namespace bqbench
