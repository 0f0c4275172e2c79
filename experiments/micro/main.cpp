// Google Benchmark on one rank. Ranks that each chose their own iteration count would deadlock,
// so parallel cases are the business of `bqbench run`.

#include <benchmark/benchmark.h>
#include <cblas.h>

#include "experiments/launch/context.hpp"
#include "experiments/launch/mpi_session.hpp"
#include "experiments/launch/origin.hpp"
#include "experiments/micro/backends.hpp"

// NOLINTNEXTLINE(bugprone-exception-escape)
int main(int argc, char** argv) {
  openblas_set_num_threads(1);
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
  const bqbench::Origin origin = bqbench::find_origin();
  if (!origin.joinable) bqbench::forget_origin();
  const bqbench::MpiSession session(!origin.joinable);
  const bqbench::Context context = bqbench::current_context("bqbench-micro");
  benchmark::AddCustomContext("commit", context.commit);
  benchmark::AddCustomContext("cpu", context.cpu);
  benchmark::AddCustomContext("compiler", context.compiler);
  benchmark::AddCustomContext("flags", context.flags);
  benchmark::AddCustomContext("blas", context.blas);
  benchmark::AddCustomContext("blas_kernel", context.blas_kernel);
  benchmark::AddCustomContext("mpi", context.mpi);
  bqbench::register_backend_benchmarks();
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
}
