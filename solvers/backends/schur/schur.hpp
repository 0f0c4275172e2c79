#pragma once

#include "solvers/backends/registry.hpp"

namespace bqbench {

/// The linking columns are taken out of A D A^T, and put back by one Woodbury update.
BackendInfo schur_backend();

}  // namespace bqbench
