#include "experiments/launch/mpi_session.hpp"

#include <unistd.h>

#include <array>
#include <cstdlib>
#include <string_view>

#include "experiments/system/host.hpp"
#include "solvers/parallel/mpi.hpp"

namespace bqbench {
namespace {

bool host_is_oversubscribed() {
  MPI_Comm host = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &host);
  int ranks = 0;
  MPI_Comm_size(host, &ranks);
  cpu_set_t cpus = allowed_cpus();
  MPI_Allreduce(MPI_IN_PLACE, &cpus, sizeof(cpus), MPI_BYTE, MPI_BOR, host);
  MPI_Comm_free(&host);
  return oversubscribes(ranks, cpus);
}

}  // namespace

bool under_launcher() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK"}) {
    if (std::getenv(name) != nullptr) return true;
  }
  // Slurm sets SLURM_PROCID in a batch script too, but this only in the tasks of a step.
  const char* tasks = std::getenv("SLURM_STEP_NUM_TASKS");
  return tasks != nullptr && std::string_view(tasks) != "1";
}

std::map<std::string, std::string> local_mpi_environment() {
  std::map<std::string, std::string> settings{
      {"OMPI_MCA_pml", "ob1"},
      {"OMPI_MCA_btl", "self,vader"},
      {"OMPI_MCA_oob_tcp_if_include", "lo"},
      {"OMPI_MCA_btl_vader_single_copy_mechanism", "none"},  // containers forbid the default
      {"OMPI_MCA_ess_singleton_isolated", "1"},
      {"OMPI_MCA_plm_rsh_agent", "false"},  // mpiexec looks for ssh even when it needs none
  };
  std::erase_if(settings, [](const auto& entry) { return std::getenv(entry.first.c_str()); });
  return settings;
}

std::string mpi_version() {
  std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> text{};
  int length = 0;
  MPI_Get_library_version(text.data(), &length);
  const std::string version = text.data();
  return version.substr(0, version.find_first_of(",\n"));
}

MpiSession::MpiSession() {
  if (!under_launcher()) {
    for (const auto& [name, value] : local_mpi_environment())
      setenv(name.c_str(), value.c_str(), 0);
  }
  MPI_Init(nullptr, nullptr);
  world_ = from_mpi(MPI_COMM_WORLD);
  oversubscribed_ = world_.max(host_is_oversubscribed() ? 1.0 : 0.0) > 0;
}

MpiSession::~MpiSession() {
  world_ = {};
  MPI_Finalize();
}

void MpiSession::abort() {
  MPI_Abort(MPI_COMM_WORLD, 1);
  std::abort();
}

}  // namespace bqbench
