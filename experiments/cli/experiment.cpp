#include "experiments/cli/experiment.hpp"

#include <fmt/format.h>

#include "experiments/plan/backends.hpp"
#include "experiments/runner/calibration.hpp"
#include "experiments/runner/instructions.hpp"
#include "experiments/runner/runner.hpp"
#include "experiments/system/installation.hpp"
#include "experiments/system/output_file.hpp"
#include "experiments/worker/timeline.hpp"
#include "generators/matrix_market/instance_folder.hpp"

namespace bqbench {
namespace {

int most_real_ranks(const std::vector<Case>& cases) {
  int most = 0;
  for (const Case& one : cases) {
    if (!one.placement.simulated()) most = std::max(most, one.placement.ranks);
  }
  return most;
}

}  // namespace

std::vector<Option> experiment_options() {
  return concatenated(
      {{{"quick", "", "Use the quick settings: fewer samples, no large dense cases"},
        {"resume", "", "Keep the ok records of an earlier run, and run the rest"},
        label_option()},
       launcher_options()});
}

void check_simulation_possible(const Invocation& invocation) {
  const Settings& flags = invocation.settings;
  if (!flags.has("simulate") || flags.list("simulate") == std::vector<std::string>{"none"}) return;
  if (invocation.launcher.given_ranks() > 0) {
    throw flags.error("simulate", "a simulation is one process; start it without mpirun or srun");
  }
  if (!exists(installation::simulator())) {
    throw flags.error("simulate", "this build has no SimGrid; install libsimgrid-dev and rebuild");
  }
}

void check_trace_output(const std::filesystem::path& file) {
  check_output(file, "a trace that bqbench wrote", kTraceOpening);
}

Experiment::Experiment(const Spec& spec, const std::filesystem::path& out,
                       const Invocation& invocation)
    : launcher_(invocation.launcher),
      title_(spec.name.empty() ? "run" : spec.name),
      out_(out),
      cases_(cases_of(spec, launcher_)),
      results_(out, invocation.context(most_real_ranks(cases_)), spec.name) {
  if (invocation.settings.flag("resume") && exists(out) && file_size(out) > 0) {
    results_.absorb(read_results(out));
  }
}

void Experiment::dump_to(const std::string& folder) {
  if (cases_.size() != 1) {
    throw InputError(
        fmt::format("--dump takes one configuration, and this sweep has {}", cases_.size()));
  }
  auto* job = std::get_if<MeasureJob>(&cases_.front().job);
  if (job == nullptr) throw InputError("--dump cannot be combined with --solve");
  check_instance_writable(folder);
  job->dump = folder;
}

void Experiment::trace_to(const std::filesystem::path& file) {
  if (weakly_canonical(absolute(file)) == weakly_canonical(absolute(out_))) {
    throw InputError("is the file of --out");
  }
  check_trace_output(file);
  const auto traced_ranks = [&](const Case& one) {
    const Placement& place = one.placement;
    const bool runs =
        place.simulated() || one.oversubscribe || launcher_.lack_of_cores(place.ranks).empty();
    return runs && can_trace(one.subject().backend) ? place.ranks : 0;
  };
  Case& chosen = *std::ranges::max_element(cases_.rbegin(), cases_.rend(), {}, traced_ranks);
  if (traced_ranks(chosen) == 0) throw InputError("no case of this sweep can be traced here");
  chosen.subject().trace = absolute(file);
}

bool Experiment::run(bool name_failures) {
  const bool has_rates = use_calibrated_host(cases_, launcher_, results_, out_.parent_path());
  const bool all_ok = run_cases(cases_, launcher_, results_, title_, name_failures);
  count_instructions(cases_, launcher_, results_);
  return all_ok && has_rates;
}

}  // namespace bqbench
