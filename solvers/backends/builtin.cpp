#include "solvers/backends/paper/paper.hpp"
#include "solvers/backends/qr/qr.hpp"
#include "solvers/backends/registry.hpp"
#include "solvers/backends/rivals/rivals.hpp"
#include "solvers/backends/simd/simd.hpp"
#include "solvers/backends/sparse/sparse.hpp"

namespace bqbench {

Registry builtin_backends() {
  Registry registry;
  registry.add(bq_serial_backend());
  registry.add(bq_mpi_backend());
  registry.add(bq_simd_backend());
  registry.add(bq_qr_backend());
  registry.add(bq_sparse_backend());
#ifdef BQBENCH_WITH_SCALAPACK
  registry.add(scalapack_backend());
#else
  registry.add_missing("scalapack", "it needs BQBENCH_PEERS=ON and libscalapack-openmpi-dev");
#endif
#ifdef BQBENCH_WITH_CHOLMOD
  registry.add(cholmod_backend());
  registry.add(cholmod_kkt_backend());
#else
  for (const char* name : {"cholmod", "cholmod-kkt", "split", "schur", "dual", "pcg"}) {
    registry.add_missing(name, "it needs BQBENCH_PEERS=ON and libsuitesparse-dev");
  }
#endif
#ifdef BQBENCH_WITH_MUMPS
  registry.add(mumps_backend());
#else
  registry.add_missing("mumps", "it needs BQBENCH_PEERS=ON and libmumps-dev");
#endif
#ifdef BQBENCH_WITH_CHOLMOD
  registry.add(split_backend());
  registry.add(schur_backend());
  registry.add(dual_backend());
  registry.add(pcg_backend());
#endif
  return registry;
}

}  // namespace bqbench
