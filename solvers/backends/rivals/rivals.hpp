#pragma once

#include "solvers/backends/registry.hpp"

// What BQ is compared with. A build has those whose library it found.

namespace bqbench {

// General solvers, which get A D A^T or the augmented system as one matrix.
BackendInfo scalapack_backend();
BackendInfo cholmod_backend();
BackendInfo cholmod_kkt_backend();
BackendInfo mumps_backend();

// Other strategies for the linking columns, all on CHOLMOD.
BackendInfo split_backend();
BackendInfo schur_backend();
BackendInfo dual_backend();
BackendInfo pcg_backend();

}  // namespace bqbench
