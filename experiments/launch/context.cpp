#include "experiments/launch/context.hpp"

#include <cblas.h>
#include <unistd.h>

#include <array>
#include <ctime>

#include "bqbench_build.hpp"
#include "experiments/launch/mpi_session.hpp"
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

/// A launcher binds each rank to a core, so there the whole host's are counted.
int cores_for_context() {
  cpu_set_t cpus = allowed_cpus();
  if (under_launcher()) {
    for (long cpu = 0; cpu < sysconf(_SC_NPROCESSORS_ONLN); ++cpu) CPU_SET(cpu, &cpus);
  }
  return core_count(cpus);
}

}  // namespace

Context current_context(const std::string& command_line) {
  return {.commit = installation::commit(),
          .cpu = cpu_name(),
          .cores = cores_for_context(),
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
