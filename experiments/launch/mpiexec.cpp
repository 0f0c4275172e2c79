#include "experiments/launch/mpiexec.hpp"

#include <unistd.h>

#include <array>
#include <cstdio>
#include <cstdlib>
#include <fstream>

#include "bqbench_build.hpp"
#include "experiments/system/host.hpp"
#include "generators/text/words.hpp"
#include "solvers/parallel/mpi.hpp"

namespace bqbench {

std::string mpi_version() {
  std::array<char, MPI_MAX_LIBRARY_VERSION_STRING> text{};
  int length = 0;
  MPI_Get_library_version(text.data(), &length);
  const std::string version = text.data();
  return replaced(version.substr(0, version.find_first_of(",\n")), "\t", " ");
}

bool is_open_mpi() {
  return mpi_version().starts_with("Open MPI");
}

std::map<std::string, std::string> local_mpi_environment() {
#if !defined(OPEN_MPI)
  std::map<std::string, std::string> settings{{"UCX_TLS", "self,sm"},
                                              {"FI_PROVIDER", "shm,tcp"},
                                              {"FI_TCP_IFACE", "lo"},
                                              {"HYDRA_IFACE", "lo"}};
#elif OMPI_MAJOR_VERSION >= 5
  // Its mpiexec does not start on loopback alone, but sends nothing over the interface that it
  // takes.
  std::map<std::string, std::string> settings{
      {"OMPI_MCA_pml", "ob1"},
      {"OMPI_MCA_btl", "self,sm"},
      {"OMPI_MCA_smsc", "^cma"},  // containers forbid it
      {"PRTE_MCA_plm_ssh_agent", "false"},
  };
#else
  std::map<std::string, std::string> settings{
      {"OMPI_MCA_pml", "ob1"},
      {"OMPI_MCA_btl", "self,vader"},
      {"OMPI_MCA_oob_tcp_if_include", "lo"},
      {"OMPI_MCA_btl_vader_single_copy_mechanism", "none"},  // containers forbid the default
      {"OMPI_MCA_ess_singleton_isolated", "1"},
      {"OMPI_MCA_odls_base_sigkill_timeout", "0"},
      {"OMPI_MCA_plm_rsh_agent", "false"},  // mpiexec looks for ssh even when it needs none
  };
#endif
  std::erase_if(settings, [](const auto& entry) { return std::getenv(entry.first.c_str()); });
  return settings;
}

// Naming the host keeps the ranks here even inside a batch job. If the user has confined us
// to some CPUs, mpiexec would bind outside those.
std::vector<std::string> local_mpiexec(int ranks) {
  const std::string count = std::to_string(ranks);
  const cpu_set_t cpus = allowed_cpus();
  const bool crowded = ranks > core_count();
  const bool confined = CPU_COUNT(&cpus) < sysconf(_SC_NPROCESSORS_ONLN);
  std::vector<std::string> words{build::kMpiexec, "-n", count, "--bind-to",
                                 crowded || confined ? "none" : "core"};
  if (!is_open_mpi()) {
    words.insert(words.end(), {"-launcher", "fork", "-hosts", "localhost"});
    return words;
  }
  words.insert(words.end(), {"--host", "localhost:" + count, "--oversubscribe"});
  if (crowded) words.insert(words.end(), {"--mca", "mpi_yield_when_idle", "1"});
  return words;
}

int hostfile_slots(const std::string& hostfile) {
  std::ifstream file(hostfile);
  int slots = 0;
  for (std::string line; std::getline(file, line);) {
    line.erase(std::min(line.find('#'), line.size()));
    if (trimmed(line).empty()) continue;
    const std::size_t at = std::min(line.find(" slots"), line.find("\tslots"));
    int count = 0;
    at != std::string::npos ? std::sscanf(line.c_str() + at, " slots = %6d", &count)
                            : std::sscanf(line.c_str(), "%*[^:]:%6d", &count);
    if (count <= 0) return 0;
    slots += count;
  }
  return slots;
}

// Ranks beyond the slots or the cores do run, and their record says so.
std::vector<std::string> remote_mpiexec(int ranks, const std::string& hostfile) {
  std::vector<std::string> words{build::kMpiexec, "-n", std::to_string(ranks), "--bind-to", "core"};
  if (is_open_mpi()) {
    words.back() += ":overload-allowed";
    words.insert(words.end(), {"--map-by", "slot:oversubscribe"});
  }
  if (!hostfile.empty()) words.insert(words.end(), {is_open_mpi() ? "--hostfile" : "-f", hostfile});
  return words;
}

}  // namespace bqbench
