#pragma once

#include "solvers/backends/registry.hpp"

namespace bqbench {

/// Conjugate gradients, preconditioned by the diagonal blocks of A D A^T.
BackendInfo pcg_backend();

}  // namespace bqbench
