#include "experiments/runner/blas_kernel.hpp"

#include <cblas.h>

#include <algorithm>
#include <cstdlib>
#include <limits>

#include "experiments/system/host.hpp"

namespace bqbench {
namespace {

constexpr double kLongestTrialPass = 0.3;
constexpr double kTrialSilence = 60;

/// Empty if there is nothing to try, or the user has chosen a kernel.
std::string rival_kernel() {
  if (std::getenv("OPENBLAS_CORETYPE") != nullptr) return {};
  const std::string own = openblas_get_corename();
  if (own != "SkylakeX" && own != "Cooperlake" && own != "SapphireRapids") return {};
  return cpu_name().starts_with("AMD") ? "Zen" : "Haswell";
}

}  // namespace

std::string KernelChooser::operator()(const Case& one, double pass_seconds) {
  if (one.placement.blas_kernel != "fastest") return one.placement.blas_kernel;
  const auto [entry, is_new] = chosen_.try_emplace(one.subject().backend + one.base_instance);
  const std::string rival = rival_kernel();
  if (is_new && !rival.empty() && launcher_.local() &&
      pass_seconds * one.placement.ranks < kLongestTrialPass &&
      trial_seconds(one, rival) < trial_seconds(one, "")) {
    entry->second = rival;
  }
  return entry->second;
}

double KernelChooser::trial_seconds(const Case& one, const std::string& kernel) const {
  MeasureJob job{{one.subject().backend, one.subject().instance}};
  job.samples = 3;
  double best = std::numeric_limits<double>::infinity();
  try {
    const Record trial = launcher_.run(
        job, {.calls_mpi = one.placement.calls_mpi, .blas_kernel = kernel}, kTrialSilence);
    for (int i = 0; i < job.samples && trial.ok(); ++i) {
      best = std::min(best, trial.seconds.factorize[i] + trial.seconds.solve[i]);
    }
  } catch (const WorkerFailure&) {
    // A kernel that crashes loses. If both do, the case itself will say why.
  }
  return best;
}

}  // namespace bqbench
