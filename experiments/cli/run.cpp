#include <fmt/format.h>

#include <algorithm>

#include "experiments/cli/experiment.hpp"
#include "experiments/cli/summary.hpp"

namespace bqbench {
namespace {

int run_sweep(const Invocation& invocation) {
  const Settings& flags = invocation.settings;
  if (invocation.operands.size() > 1) throw InputError("run takes at most one spec");
  check_simulation_possible(invocation);
  const Spec spec = invocation.operands.empty()
                        ? Spec()
                        : read_spec(find_spec(invocation.operands.front()), flags.flag("quick"));
  const Spec flagged = with_flags(spec, flags);
  const auto solves = [](const Settings& sweep) { return sweep.flag("solve"); };
  for (const Option& option : stopping_options()) {
    if (flags.has(option.name) && std::ranges::none_of(flagged.sweeps, solves)) {
      throw flags.error(option.name, "applies to whole solves only; see --solve");
    }
  }
  Experiment experiment(flagged, flags.text("out", "results/latest/run.json"), invocation);
  if (flags.has("dump")) experiment.dump_to(flags.text("dump"));
  if (flags.has("trace")) flags.blame("trace", [&] { experiment.trace_to(flags.text("trace")); });
  const bool all_ok = experiment.run();
  fmt::print("{}", format_results(experiment.results()));
  return all_ok ? kSuccess : kBadAnswer;
}

}  // namespace

Command run_command() {
  return {
      "run",
      "Run one sweep: the product of all lists given, such as 1,2,4 or 10:100:10",
      "bqbench run --backend bq-serial,bq-simd --block 20x40 --kk 16 --k 16,40 --out sweep.json",
      "[SPEC]: a JSON file, or a shipped spec such as fig1; options override it",
      concatenated(
          {{{"out", "FILE", "The result file (default results/latest/run.json)"}},
           sweep_options(),
           {{"dump", "DIR", "Write the instance folder and dy.mtx of a single case"},
            {"trace", "FILE", "Write a timeline of the last case with most ranks, for Perfetto"}},
           experiment_options()}),
      run_sweep};
}

}  // namespace bqbench
