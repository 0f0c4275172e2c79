#include "experiments/cli/experiment.hpp"

#include <fmt/format.h>

#include "experiments/runner/calibration.hpp"
#include "experiments/runner/instructions.hpp"
#include "experiments/runner/runner.hpp"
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
        {"resume", "", "Keep the ok records of an earlier run, and run the rest"}},
       launcher_options()});
}

Experiment::Experiment(const Spec& spec, const std::filesystem::path& out,
                       const Invocation& invocation)
    : launcher_(invocation.launcher),
      title_(spec.name.empty() ? "run" : spec.name),
      out_(out),
      cases_(cases_of(spec, launcher_)),
      results_(out, launcher_.context(invocation.command_line, most_real_ranks(cases_)),
               spec.name) {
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

bool Experiment::run(bool name_failures) {
  const bool calibrated = use_calibrated_host(cases_, launcher_, results_, out_.parent_path());
  const bool all_ok = run_cases(cases_, launcher_, results_, title_, name_failures);
  count_instructions(cases_, launcher_, results_);
  return all_ok && calibrated;
}

}  // namespace bqbench
