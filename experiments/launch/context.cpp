#include "experiments/launch/context.hpp"

#include <cblas.h>
#include <unistd.h>

#include <array>
#include <ctime>

#include "bqbench_build.hpp"
#include "experiments/launch/mpiexec.hpp"
#include "experiments/system/host.hpp"
#include "experiments/system/installation.hpp"

namespace bqbench {
namespace {

std::string utc_now() {
  const std::time_t now = std::time(nullptr);
  std::tm parts{};
  std::array<char, 32> text{};
  std::strftime(text.data(), text.size(), "%FT%TZ", gmtime_r(&now, &parts));
  return text.data();
}

int cores_for_context(bool whole_host) {
  cpu_set_t cpus = allowed_cpus();
  if (whole_host) {
    for (long cpu = 0; cpu < sysconf(_SC_NPROCESSORS_ONLN); ++cpu) CPU_SET(cpu, &cpus);
  }
  return core_count(cpus);
}

}  // namespace

Context current_context(const std::string& command_line, bool whole_host) {
  return {.commit = installation::commit(),
          .cpu = cpu_name(),
          .cores = cores_for_context(whole_host),
          .memory_bytes = memory_bytes(),
          .compiler = build::kCompiler,
          .flags = build::kFlags,
          .blas = openblas_get_config(),
          .blas_kernel = openblas_get_corename(),
          .blas_threads = openblas_get_num_threads(),
          .mpi = mpi_version(),
          .command = command_line,
          .date = utc_now()};
}

}  // namespace bqbench
