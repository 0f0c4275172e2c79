#include "experiments/launch/origin.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>

#include "experiments/system/process.hpp"
#include "generators/text/words.hpp"

namespace bqbench {
namespace {

/// The first of these that is set, or -1.
int first_number(std::initializer_list<const char*> names) {
  for (const char* name : names) {
    if (const auto number = parse_integer(variable(name))) return static_cast<int>(*number);
  }
  return -1;
}

bool is_task_of_slurm() {
  std::string parent;
  std::ifstream(fmt::format("/proc/{}/comm", getppid())) >> parent;
  return parent == "slurmstepd";
}

}  // namespace

Origin find_origin() {
  const bool has_server = !variable("PMIX_NAMESPACE").empty() || !variable("PMI_RANK").empty();
  const int rank = first_number({"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"});
  // mpirun's variables come first, since it may run inside a step of Slurm's.
  const int ranks = first_number({"OMPI_COMM_WORLD_SIZE", "MPI_LOCALNRANKS"}) > 0
                        ? first_number({"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"})
                        : 0;
  if (ranks > 0) return {std::max(rank, 0), ranks, ranks > 1};
  // Slurm sets SLURM_PROCID in a batch script too, but this only in the tasks of a step.
  const int tasks = first_number({"SLURM_STEP_NUM_TASKS"});
  if (tasks < 1) return has_server ? Origin{std::max(rank, 0), 0, true} : Origin();
  const bool in_shell = !is_task_of_slurm() && (tasks == 1 || !variable("SLURM_PTY_PORT").empty());
  if (in_shell || (tasks == 1 && !has_server)) return {};
  return {std::max(first_number({"SLURM_PROCID"}), 0), tasks, has_server && tasks > 1};
}

void forget_origin() {
  forget_variables({"PMI_", "PMIX_RANK", "PMIX_NAMESPACE", "PMIX_SERVER_", "PMIX_ID",
                    "PMIX_DSTORE_", "PMIX_GDS_MODULE", "PMIX_SYSTEM_TMPDIR", "MPI_LOCAL",
                    "OMPI_COMM_WORLD_", "SLURM_STEP", "SLURM_CPU_BIND", "SLURM_PTY_",
                    "SLURM_DISTRIBUTION"});
  // These are mpirun's own, if it is what started us.
  if (variable("OMPI_UNIVERSE_SIZE").empty()) return;
  forget_variables({"OMPI_UNIVERSE_SIZE", "OMPI_MCA_ess", "OMPI_MCA_orte_", "OMPI_MCA_pmix",
                    "OMPI_APP_CTX_", "OMPI_NUM_APP_CTX", "OMPI_FIRST_RANKS", "PRTE_LAUNCHED"});
}

}  // namespace bqbench
