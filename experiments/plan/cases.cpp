#include "experiments/plan/cases.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "experiments/plan/backends.hpp"
#include "experiments/plan/instance_options.hpp"
#include "experiments/system/installation.hpp"

namespace bqbench {
namespace {

constexpr std::size_t kMostCases = 100000;
constexpr int kMostRanks = 1 << 20;
constexpr int kMostSamples = 1000000;

ClockKind clock_of(const Settings& sweep) {
  const std::vector<std::string> known = names_of(ClockKind());
  const std::string name = sweep.text("clock", known.front());
  const auto found = std::ranges::find(known, name);
  if (found == known.end()) throw sweep.error("clock", unknown_name("clock", name, known).what());
  return static_cast<ClockKind>(found - known.begin());
}

std::vector<std::string> varied_in(const Settings& sweep) {
  if (sweep.has("vary-by") && !sweep.has("vary")) throw sweep.error("vary-by", "needs --vary");
  const std::vector<std::string> parameters = varied_parameters();
  std::vector<std::string> known = parameters;
  for (std::string& name : known) std::ranges::replace(name, ' ', '-');
  std::vector<std::string> varied;
  for (const std::string& name : sweep.list("vary")) {
    if (name == "all") return varied_parameters();
    const auto found = std::ranges::find(known, name);
    if (found == known.end()) throw sweep.error("vary", unknown_name("rate", name, known).what());
    varied.push_back(parameters[found - known.begin()]);
  }
  return varied;
}

MeasureJob measure_job(const Settings& sweep, bool counted) {
  MeasureJob job;
  job.samples = static_cast<int>(sweep.integer("repetitions", 9, 1, kMostSamples));
  job.warmup = static_cast<int>(sweep.integer("warmup", 1, 0, kMostSamples));
  if (counted) job.warmup = 0;
  if (counted && sweep.flag("once")) job.samples = 1;
  job.refine = static_cast<int>(sweep.integer("refine", 2, 0, 100));
  for (const std::string& probe : sweep.list("probe")) {
    const std::vector<std::string> known{"peak", "bandwidth", "auto", "help"};
    if (std::ranges::count(known, probe) == 0) {
      throw sweep.error("probe", unknown_name("probe", probe, known).what());
    }
    job.probe_peak |= probe == "peak";
    job.probe_bandwidth |= probe == "bandwidth";
    job.probe_automatic |= probe == "auto";
    job.probe_help |= probe == "help";
  }
  job.vary = varied_in(sweep);
  job.vary_by = sweep.numbers("vary-by", {0.5, 2});
  if (sweep.has("map-latencies") != sweep.has("map-bandwidths")) {
    throw InputError("--map-latencies and --map-bandwidths go together");
  }
  job.map_latencies = sweep.numbers("map-latencies", {});
  job.map_bandwidths = sweep.numbers("map-bandwidths", {});
  return job;
}

SolveJob solve_job(const Settings& sweep) {
  for (const std::string other : {"vary", "map-latencies", "mu", "split", "blas-kernel"}) {
    if (sweep.has(other) && sweep.list(other) != std::vector<std::string>{"none"}) {
      throw sweep.error("solve", fmt::format("cannot be combined with {}", other));
    }
  }
  return stopping_as(sweep);
}

/// All that the cases of one sweep have in common if they have this placement.
Case common_case(const Settings& sweep, const Placement& placement) {
  const ClockKind clock = clock_of(sweep);
  const MeasureJob measure =
      measure_job(sweep, placement.simulated() && clock == ClockKind::counted);
  Case common;
  common.job = measure;
  if (sweep.flag("solve")) common.job = solve_job(sweep);
  common.subject().clock = clock;
  common.placement = placement;
  common.placement.blas_kernel = sweep.text("blas-kernel");
  if (common.placement.blas_kernel == "default") common.placement.blas_kernel.clear();
  common.rounds = std::min(measure.samples, static_cast<int>(sweep.integer("rounds", 3, 1)));
  if (sweep.flag("solve") && placement.simulated() && clock == ClockKind::counted)
    common.rounds = 1;
  common.count_instructions = sweep.flag("instructions") && common.countable();
  common.calibrate = sweep.flag("calibrate");
  common.oversubscribe = sweep.flag("oversubscribe");
  // Where a limit ends a solve, no rough forecast need keep it from starting.
  const bool limited = sweep.flag("solve") && sweep.has("time-limit");
  common.time_budget = sweep.number("time-budget", limited ? 1e9 : 300);
  common.memory_budget = sweep.bytes("memory-budget", 0);
  common.timeout = sweep.number("timeout", 0);
  return common;
}

void refuse_namesakes(const std::vector<Case>& cases) {
  std::map<std::string, std::string> file_named;
  for (const Case& one : cases) {
    if (!one.placement.simulated()) continue;
    const std::filesystem::path file = one.placement.platform;
    const std::string& first = file_named.try_emplace(file.stem(), file).first->second;
    if (first != file && !equivalent(file, first)) {
      throw InputError(fmt::format("results name a platform by its file, so rename {} or {}", first,
                                   file.string()));
    }
  }
}

void append_cases(const Settings& sweep, const Launcher& launcher, std::vector<Case>& cases) {
  const std::vector<InstanceSpec> instances = instances_of(sweep);
  const std::vector<std::string> backends =
      backends_of(sweep, sweep.flag("solve") ? kAutomaticBackend : "bq-mpi");
  const std::vector<Placement> placements = placements_of(sweep, launcher);
  const std::vector<std::string> splits = sweep.list("split", {"balanced"});
  for (const std::string& split : splits) sweep.blame("split", [&] { return parse_split(split); });
  if (instances.size() * backends.size() * placements.size() * splits.size() > kMostCases) {
    throw InputError(fmt::format("the sweep has more than {} cases", kMostCases));
  }

  for (const InstanceSpec& instance : instances) {
    for (const std::string& backend : backends) {
      for (const Placement& placement : placements) {
        Case one = common_case(sweep, placement);
        one.base_instance = instance_key(describe(instance));
        one.group = sweep.flag("interleave") ? "" : one.base_instance;
        one.placement.calls_mpi = solver_info(backend).calls_mpi;
        Subject& subject = one.subject();
        subject.backend = backend;
        subject.instance = instance;
        if (sweep.flag("weak")) {
          subject.instance.weak = true;
          int& subtrees = subject.instance.fanout.front();
          subtrees = static_cast<int>(
              std::min(Settings::kMaxInt, std::int64_t{subtrees} * placement.ranks));
          check_tree_size(sweep, subject.instance.fanout);
        }
        for (const std::string& split : splits) {
          subject.split = split;
          cases.push_back(one);
        }
      }
    }
  }
}

}  // namespace

std::vector<std::int64_t> rank_counts(const Settings& sweep, const Launcher& launcher) {
  std::vector<std::string> counts = sweep.list("ranks");
  if (std::ranges::count(counts, "all") == 0) return sweep.integers("ranks", {1}, 1, kMostRanks);
  if (launcher.cores() == 0) {
    throw sweep.error("ranks", "all: the number of cores behind this launcher is unknown");
  }
  std::ranges::replace(counts, "all", std::to_string(launcher.cores()));
  Settings numbers;
  numbers.set("ranks", counts, "--ranks");
  return numbers.integers("ranks", {}, 1, kMostRanks);
}

std::vector<Placement> placements_of(const Settings& sweep, const Launcher& launcher) {
  std::vector<std::string> platforms;
  for (const std::vector<std::string>& names : sweep.path_lists("simulate")) {
    for (const std::string& name : names) {
      platforms.push_back(name == "none" ? "" : sweep.blame("simulate", [&] {
        return installation::find_shipped("platform", name, ".xml").string();
      }));
    }
  }
  if (platforms.empty()) platforms.emplace_back();

  std::vector<Placement> placements;
  for (const std::string& platform : platforms) {
    for (const std::int64_t ranks : rank_counts(sweep, launcher)) {
      if (launcher.given_ranks() == 0) {
        placements.push_back({static_cast<int>(ranks), platform});
      } else if (platform.empty()) {
        placements.push_back({launcher.given_ranks(), platform});
      }
    }
  }
  return placements;
}

std::vector<Option> stopping_options() {
  return {{"tolerance", "X",
           fmt::format("Of a whole solve's relative residuals and gap (default {})",
                       LpOptions().tolerance)},
          {"time-limit", "SECONDS", "End a whole solve after so long, reading not counted"}};
}

SolveJob stopping_as(const Settings& settings) {
  SolveJob job;
  job.tolerance = settings.number("tolerance", job.tolerance);
  if (job.tolerance >= 1) throw settings.error("tolerance", "is relative, so it must be below 1");
  if (settings.has("time-limit")) job.time_limit = std::min(settings.number("time-limit", 0), 1e9);
  return job;
}

const std::vector<Option>& sweep_options() {
  static const std::vector<Option> options = [] {
    std::vector<Option> all = instance_options();
    all.insert(all.begin(), {"backend", "NAME", "Back-ends, or all (default bq-mpi)"});
    all.insert(
        all.end(),
        {{"problems", "PATH", "All problems in a folder, or those of a table with known optima"},
         {"mu", "X", "Take D and b from the interior-point iterate at this mu"},
         {"solve", "", "Time whole solves; the back-end may then be auto, highs or clp"},
         {"weak", "", "Weak scaling: multiply the first fan-out by the number of ranks"},
         {"ranks", "N",
          "Rank counts (default 1), or all for one a core; under mpirun or srun, the ranks given"},
         {"split", "HOW",
          "Ranks over the two levels: balanced (default), outer, inner, or N groups"},
         {"simulate", "PLATFORM",
          "Simulate on gescher, gescher-myrinet, modern, host or a SimGrid XML file; none "
          "measures"},
         {"clock", "KIND",
          "Charge a simulated rank for its counted work (default), or for the host's time: "
          "counted or host"},
         {"vary", "RATES",
          "On the counted clock, also time a pass with each of these changed: call-time, "
          "flop-rate, byte-rate, network-latency, network-bandwidth, in-node-latency, "
          "in-node-bandwidth, or all"},
         {"vary-by", "FACTORS", "The factors for those rates (default 0.5,2)"},
         {"map-latencies", "SECONDS",
          "On the counted clock, also time a pass at each of these latencies between nodes"},
         {"map-bandwidths", "BYTES/S", "The bandwidths to combine with those latencies"},
         {"calibrate", "", "Measure host's rates anew, in turns with the measured cases"},
         {"oversubscribe", "", "Run rank counts above the cores too, and mark them"},
         {"repetitions", "N", "Timed samples of each case (default 9)"},
         {"rounds", "N", "Fresh processes that share the samples; cases take turns (default 3)"},
         {"once", "", "Take one sample on the counted clock, where all are equal"},
         {"interleave", "", "Let cases on different instances take turns too"},
         {"warmup", "N", "Untimed passes in each process (default 1)"},
         {"refine", "N",
          "Most steps of refinement, taken only above an error of 1e-14 (default 2)"},
         {"blas-kernel", "NAME",
          "OpenBLAS's kernel, such as Haswell; fastest tries the likely two"},
         {"probe", "WHAT",
          "Note the core's peak or bandwidth, what auto would choose, or the error without and "
          "with help"},
         {"instructions", "", "Count the instructions of one-rank cases too, by Callgrind"},
         {"time-budget", "SECONDS", "Skip a case estimated to take longer (default 300)"},
         {"memory-budget", "SIZE", "Skip a case estimated to need more (default 80% of memory)"},
         {"timeout", "SECONDS",
          "Fail a worker that is silent so long (default from the estimate)"}});
    return concatenated({all, stopping_options()});
  }();
  return options;
}

std::vector<Case> cases_of(const Spec& spec, const Launcher& launcher) {
  std::vector<Case> cases;
  for (const Settings& sweep : spec.sweeps) append_cases(sweep, launcher, cases);
  if (cases.empty()) {
    throw InputError(fmt::format("{} has no case to run{}", spec.name,
                                 launcher.given_ranks() > 0
                                     ? " under a launcher; try --simulate none"
                                     : " with these options"));
  }
  refuse_namesakes(cases);
  std::set<std::string> seen;
  std::erase_if(cases, [&](const Case& one) { return !seen.insert(plan_key(one)).second; });
  return cases;
}

const Subject& Case::subject() const {
  return std::visit([](const Subject& base) -> const Subject& { return base; }, job);
}

std::string plan_key(const Case& one) {
  return std::to_string(one.job.index()) + case_key(identify(one));
}

CaseId identify(const Case& one) {
  const auto& [backend, instance, split, clock, trace] = one.subject();
  CaseId id{backend, one.placement.ranks, split, describe(instance)};
  // To solve, a folder's blocks get a seeded LP.
  if (one.measure() == nullptr && !instance.folder.empty()) id.instance.seed = instance.seed;
  if (one.placement.simulated()) {
    id.mode = Mode::simulated;
    id.platform = platform_named(one.placement.platform);
    id.clock = clock;
  }
  return id;
}

}  // namespace bqbench
