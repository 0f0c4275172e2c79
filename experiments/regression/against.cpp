#include "experiments/regression/against.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <random>
#include <set>

#include "experiments/launch/callgrind.hpp"
#include "experiments/launch/plugins.hpp"
#include "experiments/plan/instance_options.hpp"
#include "experiments/regression/contender.hpp"
#include "experiments/regression/exact.hpp"
#include "experiments/regression/paired.hpp"
#include "experiments/system/host.hpp"
#include "experiments/system/installation.hpp"
#include "experiments/system/progress.hpp"
#include "generators/text/words.hpp"

namespace bqbench {
namespace {

constexpr double kDefaultBudget = 40;
constexpr double kPatienceForListing = 20;

/// Confines this process, and so the runs that it starts, until destruction.
class CorePin {
 public:
  CorePin() = default;
  CorePin(const CorePin&) = delete;
  CorePin& operator=(const CorePin&) = delete;
  ~CorePin() { release(); }

  /// To the next CPU in turn, so that one busy core does not spoil every pair.
  void move_on(int& cpu) const {
    do {
      cpu = (cpu + 1) % CPU_SETSIZE;
    } while (!CPU_ISSET(cpu, &allowed_));
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(cpu, &one);
    sched_setaffinity(0, sizeof(one), &one);
  }
  void release() const { sched_setaffinity(0, sizeof(allowed_), &allowed_); }

 private:
  cpu_set_t allowed_ = allowed_cpus();
};

struct Contenders {
  Contender before;
  Contender after;
};

/// The old build gets our plug-ins unless it has its own. If it cannot load them, they are new.
Contenders contenders_of(const Settings& flags, const std::vector<std::string>& extra_words,
                         std::vector<std::string>& notes) {
  const double patience = flags.number("timeout", kPatienceForListing);
  const std::string program = flags.text("against");
  const auto old_build = [&](const std::vector<std::string>& plugins) {
    return flags.blame("against",
                       [&] { return Contender(program, plugins, extra_words, patience); });
  };
  const Contender after(installation::program(), plugin_paths(), extra_words, patience);
  if (flags.has("old-plugin") || plugin_paths().empty()) {
    return {old_build(flags.values("old-plugin")), after};
  }
  try {
    return {old_build(plugin_paths()), after};
  } catch (const InputError&) {
    notes.emplace_back("The old build cannot load the plug-ins; give it its own by --old-plugin.");
    return {old_build({}), after};
  }
}

bool picks_cases(const Settings& flags) {
  return flags.has("backend") || std::ranges::any_of(instance_options(), [&](const Option& option) {
           return option.name != "seed" && flags.has(option.name);
         });
}

/// The shipped spec, and a case for each back-end that a plug-in adds or that this build has lost.
Spec default_gate(const Contenders& builds, const Settings& flags, bool exact) {
  const auto& [before, after] = builds;
  Spec spec =
      read_spec(installation::data() / "specs" / (exact ? "gate-exact.json" : "gate.json"), false);
  if (!exact && picks_cases(flags)) {
    // These are sized for their own back-ends, and with others take too long or are too noisy.
    std::erase_if(spec.sweeps,
                  [](const Settings& sweep) { return sweep.has("model") || sweep.flag("solve"); });
  }
  const Settings model = spec.sweeps.front();
  const auto add = [&](const std::string& backend, bool distributed) {
    Settings& sweep = spec.sweeps.emplace_back(model);
    sweep.set("backend", backend);
    sweep.set("ranks", distributed && !exact ? "1,2" : "1");
  };
  for (const BackendInfo& info :
       program_backends().all().subspan(builtin_backends().all().size())) {
    add(info.name, info.distributed);
  }
  for (const std::string& backend : before.backends()) {
    if (!after.has(backend)) add(backend, false);
  }
  return spec;
}

/// As `cases_of`, but a back-end need only exist in one of the builds.
std::vector<Case> cases_of_either(const Spec& spec, const Contenders& builds,
                                  const Launcher& launcher) {
  std::vector<std::string> known = builds.after.backends();
  std::ranges::copy_if(builds.before.backends(), std::back_inserter(known),
                       [&](const std::string& name) { return !builds.after.has(name); });
  std::vector<Case> cases;
  std::set<std::string> keys;
  for (Settings sweep : spec.sweeps) {
    std::vector<std::string> backends;
    const bool solves = sweep.flag("solve");
    for (const std::string& name : sweep.list("backend", {solves ? kAutomaticBackend : "bq-mpi"})) {
      const std::size_t count = backends.size();
      if (solves && name == kAutomaticBackend) backends.push_back(name);
      std::ranges::copy_if(known, std::back_inserter(backends), [&](const std::string& one) {
        return name == "all" || upper_case(one) == upper_case(name);
      });
      if (backends.size() == count) {
        throw sweep.error("backend", unknown_name("back-end", name, known).what());
      }
    }
    sweep.set("backend", builds.after.backends().front());
    for (Case one : cases_of({spec.name, {sweep}}, launcher)) {
      one.count_instructions = false;
      stage_sizes(one.subject().instance);  // bad files are bad input, and no lost case
      for (const std::string& backend : backends) {
        one.subject().backend = backend;
        if (keys.insert(plan_key(one)).second) cases.push_back(one);
      }
    }
  }
  return cases;
}

std::vector<CaseJudgement> judge_times(std::vector<Case> cases, const Contenders& builds,
                                       const Launcher& launcher, const Thresholds& thresholds,
                                       double budget) {
  for (Case& one : cases) {
    if (one.placement.simulated() && !builds.before.has_clocks())
      one.subject().clock = ClockKind::host;
  }
  Progress progress;
  const CorePin pin;
  std::vector<int> last_cpu(cases.size(), -1);
  const PairSource source{
      .cases = cases.size(),
      .prepare =
          [&](std::size_t index) {
            progress.show("check " + case_label(identify(cases[index])),
                          budget - progress.elapsed());
            // The launcher gives the ranks of both builds the same cores.
            const Placement& placement = cases[index].placement;
            const bool pinned =
                launcher.option_words().empty() && (placement.ranks == 1 || placement.simulated());
            pinned ? pin.move_on(last_cpu[index]) : pin.release();
          },
      .observe =
          [&](std::size_t index, Side side) {
            Observation seen =
                (side == Side::old_build ? builds.before : builds.after).observe(cases[index]);
            seen.counts.clear();
            return seen;
          },
      .elapsed = [&] { return progress.elapsed(); }};
  return judge_in_pairs(source, thresholds, budget, std::random_device()());
}

std::size_t place_of(const Case& one, const std::vector<Case>& cases) {
  return std::ranges::find(cases, plan_key(one), plan_key) - cases.begin();
}

}  // namespace

Judgement judge_against(const std::string& spec_name, const Settings& flags,
                        const Launcher& launcher, const Thresholds& thresholds, Gates gates) {
  if (launcher.given_ranks() > 0) {
    throw flags.error("against", "it starts the ranks itself; run it without mpirun or srun");
  }
  const double budget = flags.number("budget", kDefaultBudget);
  std::vector<std::string> notes;
  const Contenders builds = contenders_of(flags, launcher.option_words(), notes);
  const auto cases_for = [&](bool exact) {
    const Spec spec = spec_name.empty() ? default_gate(builds, flags, exact)
                                        : read_spec(find_spec(spec_name), false);
    return cases_of_either(with_flags(spec, flags), builds, launcher);
  };
  const std::vector<Case> timed = gates.timed ? cases_for(false) : std::vector<Case>();
  std::vector<Case> counted = gates.exact ? cases_for(true) : std::vector<Case>();
  Judgement judgement{builds.before.name(), builds.after.name(), thresholds, {}, notes};

  if (gates.exact) {
    // Timed cases are counted too, so that the two can be read side by side.
    for (const Case& one : timed) {
      const bool has_counts = one.countable() || one.measure() == nullptr;
      if (has_counts && place_of(one, counted) == counted.size()) counted.push_back(one);
    }
    if (const std::string lack = lack_of_callgrind(); !lack.empty()) {
      judgement.notes.push_back(lack + ", so no instructions are compared.");
    }
    Progress().note(fmt::format("check: counting {} cases in both builds", counted.size()));
    judgement.cases = judge_exactly(counted, builds.before, builds.after, thresholds);
  }
  const std::vector<CaseJudgement> times = judge_times(timed, builds, launcher, thresholds, budget);
  for (std::size_t i = 0; i < timed.size(); ++i) {
    const std::size_t place = place_of(timed[i], counted);
    place < counted.size() ? judgement.cases[place].add_times(times[i])
                           : judgement.cases.push_back(times[i]);
  }
  return judgement;
}

}  // namespace bqbench
