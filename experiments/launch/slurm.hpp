#pragma once

#include <string>
#include <vector>

namespace bqbench {

/// The Slurm job that this process is in, if any.
class Allocation {
 public:
  /// Reads Slurm's variables. `in_step` says that a step holds some of the job's CPUs.
  explicit Allocation(bool in_step);

  /// Whether it has CPUs that this process cannot use itself, so that ranks need srun.
  [[nodiscard]] bool reaches_further() const;
  /// 0 outside a job.
  [[nodiscard]] int cores() const;

  /// A command of srun's with the options that it needs, and that the user has not chosen: the
  /// plug-in for MPI, and the nodes, which fill one after another as the simulator's do.
  [[nodiscard]] std::vector<std::string> complete(std::vector<std::string> srun, int ranks,
                                                  const std::string& plugin) const;

 private:
  [[nodiscard]] const std::vector<int>& node_cores() const;

  bool in_step_;
  std::vector<int> node_cpus_;
  mutable std::vector<int> node_cores_;
};

bool is_srun(const std::vector<std::string>& words);

/// The values of --mpi to try, the likeliest first. An empty one leaves the choice to the command.
std::vector<std::string> mpi_plugins_for(const std::vector<std::string>& srun);

}  // namespace bqbench
