// The two commands that run a list of shipped specs and draw a report of them.

#include <fmt/format.h>

#include <algorithm>
#include <deque>

#include "experiments/cli/experiment.hpp"
#include "experiments/cli/plot.hpp"
#include "experiments/launch/plugins.hpp"
#include "experiments/plan/entrants.hpp"
#include "experiments/plan/instance_options.hpp"
#include "experiments/system/installation.hpp"

namespace bqbench {
namespace {

/// Apart, since each study writes a report.html.
std::string default_folder(const std::string& study) {
  return study == "reproduce" ? "results/latest" : "results/latest/" + study;
}

/// The options that give an experiment the user's own problems. Most experiments take none.
std::vector<std::string> problem_options(const std::string& name) {
  if (name == "problems") return {"problems"};
  if (name == "smps") return {"smps", "sample", "maximize", "minimize", "flat", "dec"};
  return name == "own" ? generator_option_names() : std::vector<std::string>();
}

bool is_given_problems(const std::string& name, const Settings& flags) {
  return std::ranges::any_of(problem_options(name),
                             [&](const std::string& option) { return flags.has(option); });
}

/// Whether the experiment looks for breakdowns, so that one is a finding and no fault of the run.
bool seeks_breakdowns(const std::string& name) {
  return name == "accuracy" || name == "solves" || !problem_options(name).empty();
}

/// Running out of iterations is an iterative back-end's known limit, and no fault of the run
/// either.
bool has_faults(const ResultFile& results) {
  return std::ranges::any_of(results.records.all(), [](const Record& record) {
    return record.status == Status::failed && record.failure != Failure::no_convergence;
  });
}

/// A shipped spec under the user's flags, with the back-ends that are wanted and built, and less
/// the simulations that a launcher rules out.
Spec study_spec(const std::string& study, const std::string& name, Settings flags,
                const Launcher& launcher) {
  const bool users_problems = is_given_problems(name, flags);
  if (!users_problems && !problem_options(name).empty()) return {name, {}};
  const Settings choice = flags;
  flags.erase("backend");
  for (const char* other : {"problems", "smps", "own"}) {
    if (name == other) continue;
    for (const std::string& option : problem_options(other)) flags.erase(option);
  }
  // A study may have its own form of a spec that both run.
  const std::filesystem::path own = installation::data() / "specs" / (study + '-' + name + ".json");
  Spec spec =
      read_spec(exists(own) ? own : own.parent_path() / (name + ".json"), flags.flag("quick"));
  choose_entrants(spec, choice, users_problems);
  std::erase_if(spec.sweeps, [&](const Settings& sweep) {
    const bool measures = std::ranges::count(sweep.list("simulate", {"none"}), "none") > 0;
    return !sweep.has("backend") || (launcher.given_ranks() > 0 && !measures);
  });
  return with_flags(spec, flags);
}

int run_study(const std::string& study, const std::vector<std::string>& spec_names,
              const Invocation& invocation) {
  const Settings& flags = invocation.settings;
  const std::filesystem::path out = flags.text("out", default_folder(study));
  // A set of problems is a study of its own, and lists those that cannot be read.
  const bool one_set = flags.has("problems");
  // Other bad files must show before the other experiments have taken their hour.
  for (const InstanceSpec& instance : instances_of(flags)) {
    if (!one_set) stage_sizes(instance);
  }
  std::deque<Experiment> experiments;
  std::vector<std::string> plot_arguments{"--out=" + out.string(), "--"};
  for (const std::string& name :
       flags.list("only", one_set ? std::vector<std::string>{"problems"} : spec_names)) {
    if (std::ranges::count(spec_names, name) == 0) {
      throw flags.error("only", unknown_name("experiment", name, spec_names).what());
    }
    const Spec spec = study_spec(study, name, flags, invocation.launcher);
    if (spec.sweeps.empty()) continue;
    const std::filesystem::path file = out / (name + ".json");
    experiments.emplace_back(spec, file, invocation);
    plot_arguments.push_back(file.string());
  }
  if (experiments.empty()) throw InputError("these options leave no experiment to run");
  const Plotter plotter;
  const bool tabulates = one_set || flags.has("smps") || is_given_problems("own", flags);
  const int check =
      plotter.run({"--check", tabulates ? "problems" : study, "--out=" + out.string()});
  if (check != kSuccess) return check;
  for (const Registry::Missing& missing : program_backends().missing()) {
    fmt::print(stderr, "{} is left out: {}\n", missing.name, missing.reason);
  }

  bool all_ok = true;
  for (Experiment& experiment : experiments) {
    const bool seeking = seeks_breakdowns(experiment.title());
    const bool passed = experiment.run(!seeking);
    all_ok &= passed || seeking || (study == "compare" && !has_faults(experiment.results()));
  }
  const int plotted = plotter.run(plot_arguments);
  return plotted != kSuccess || all_ok ? plotted : kBadAnswer;
}

std::vector<Option> study_options(const std::string& study, std::vector<std::string> sweep_names) {
  std::vector<Option> options{
      {"out", "DIR", fmt::format("Where to write (default {})", default_folder(study))},
      {"only", "NAMES", "Run only these of the experiments"},
      {"backend", "NAMES", "Run these back-ends, and no others"}};
  sweep_names.insert(sweep_names.end(), {"time-budget", "memory-budget", "timeout"});
  for (const std::string& name : sweep_names) {
    options.push_back(*std::ranges::find(sweep_options(), name, &Option::name));
  }
  return concatenated({options, experiment_options()});
}

}  // namespace

Command reproduce_command() {
  return {"reproduce",
          "Reproduce the paper's Fig. 1 and Table 1, and judge its claims",
          "bqbench reproduce --quick --out results/latest",
          "",
          study_options("reproduce", {"clock", "oversubscribe"}),
          [](const Invocation& invocation) {
            return run_study("reproduce",
                             {"fig1", "table1", "table1-grid", "host-check", "split", "weak",
                              "scale", "accuracy", "solves"},
                             invocation);
          }};
}

Command compare_command() {
  std::vector<std::string> options{"problems", "time-limit", "tolerance", "rounds"};
  for (const char* name : {"smps", "own"}) {
    std::ranges::copy(problem_options(name), std::back_inserter(options));
  }
  return {"compare",
          "Compare all back-ends in time, memory and accuracy",
          "bqbench compare --quick --out results/latest/compare\n"
          "  bqbench compare --problems generators/smps/example --backend auto,highs,clp",
          "",
          study_options("compare", options),
          [](const Invocation& invocation) {
            return run_study("compare",
                             {"problems", "smps", "own", "links", "density", "headline", "blocks",
                              "scenarios", "subtrees", "depth", "accuracy", "solves"},
                             invocation);
          }};
}

}  // namespace bqbench
