#include "experiments/runner/whole_solve.hpp"

#include "experiments/launch/plugins.hpp"
#include "experiments/plan/budget.hpp"

namespace bqbench {

Solve run_solve(const Launcher& launcher, const SolveJob& job, int ranks, double silence_limit) {
  Placement placement{.ranks = ranks};
  if (job.backend != kAutomaticBackend) {
    const BackendInfo& info = program_backends().find(job.backend);
    if (const std::string refusal = info.refusal(1, ranks); !refusal.empty()) {
      throw InputError(refusal);
    }
    placement.calls_mpi = info.calls_mpi;
  }
  if (launcher.local()) check_memory(job, ranks);
  return launcher.run(job, placement, silence_limit);
}

}  // namespace bqbench
