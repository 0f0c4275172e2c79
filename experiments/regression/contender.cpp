#include "experiments/regression/contender.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "experiments/records/result_file.hpp"
#include "experiments/system/temporary_folder.hpp"

namespace bqbench {
namespace {

/// A forecast is good to a factor of a few.
constexpr double kPatienceInTimeBudgets = 3;

/// Names few options beyond those that the case needs, since the other release may lack them.
OptionValues options_for(const Case& one) {
  OptionValues options;
  const auto add = [&](const char* name, const auto& value) {
    options[name] = fmt::format("{}", value);
  };
  const auto whole = [](const std::string& path) {
    return std::filesystem::absolute(path).string();
  };
  const Subject& job = one.subject();
  const InstanceSpec& instance = job.instance;
  add("backend", job.backend);
  add("ranks", one.placement.ranks);
  if (instance.random()) add("block", fmt::format("{}x{}", instance.rows, instance.columns));
  if (instance.generated()) add("fanout", fmt::format("{}", fmt::join(instance.fanout, "x")));
  for (const auto& [name, value] : instance.design.options()) add(name.c_str(), value);
  if (!instance.folder.empty()) add("instance", whole(instance.folder));
  std::vector<std::string> files(instance.smps.size());
  std::ranges::transform(instance.smps, files.begin(), whole);
  if (!files.empty()) add("smps", fmt::format("{}", fmt::join(files, ",")));
  if (instance.plain()) add("flat", true);
  if (!instance.dec.empty()) add("dec", whole(instance.dec));
  if (instance.sample > 0) add("sample", instance.sample);
  if (instance.mu > 0) add("mu", instance.mu);
  add("seed", instance.seed);
  add("rounds", 1);
  add("time-budget", one.time_budget);
  const MeasureJob usual;
  if (job.split != usual.split) add("split", job.split);
  if (const MeasureJob* measure = one.measure()) {
    add("repetitions", measure->samples);
    if (measure->warmup != usual.warmup) add("warmup", measure->warmup);
    if (measure->refine != usual.refine) add("refine", measure->refine);
  } else {
    const auto& solve = std::get<SolveJob>(one.job);
    add("solve", true);
    if (solve.tolerance != SolveJob().tolerance) add("tolerance", solve.tolerance);
    if (solve.time_limit) add("time-limit", *solve.time_limit);
  }
  if (one.placement.simulated()) add("simulate", one.placement.platform);
  if (!one.placement.blas_kernel.empty()) add("blas-kernel", one.placement.blas_kernel);
  if (one.memory_budget > 0) add("memory-budget", one.memory_budget);
  if (one.timeout > 0) add("timeout", one.timeout);
  if (!instance.sense.empty()) add(instance.sense.c_str(), true);
  if (one.oversubscribe) add("oversubscribe", true);
  if (one.count_instructions) add("instructions", true);
  return options;
}

bool is_flag(const std::string& option) {
  return std::ranges::find(sweep_options(), option, &Option::name)->value.empty();
}

/// A timeout is for a plain run, and not for Valgrind's.
double patience_for(const Case& one) {
  return one.timeout > 0 && !one.count_instructions ? one.timeout
                                                    : kPatienceInTimeBudgets * one.time_budget;
}

/// Both builds run here and now, and another BLAS may be the very change to judge.
Observation as_case(const Case& one, Observation seen) {
  seen.setting.clear();
  seen.label = (one.measure() != nullptr ? "" : "solve ") + case_label(identify(one));
  seen.backend = one.subject().backend;
  seen.ranks = one.placement.ranks;
  return seen;
}

std::string trouble_of(const Ending& ending) {
  constexpr std::string_view kUnknown = "unknown option '";
  const std::size_t at = ending.errors.find(kUnknown);
  if (at == std::string::npos) return "the run " + ending.describe();
  const std::string rest = ending.errors.substr(at + kUnknown.size());
  return "that build has no " + rest.substr(0, rest.find('\''));
}

}  // namespace

Contender::Contender(std::string program, const std::vector<std::string>& plugins,
                     std::vector<std::string> extra_words, double patience_seconds)
    : program_(std::move(program)),
      plugins_(fmt::format("{}", fmt::join(plugins, ":"))),
      extra_words_(std::move(extra_words)) {
  // With no time to spend, each back-end leaves a skipped record and none runs.
  const Reply reply = run({"--backend", "all", "--time-budget", "1e-12"}, patience_seconds);
  if (reply.results.records.empty()) {
    throw InputError(fmt::format("{} is no working bqbench: {}", program_, reply.trouble));
  }
  for (const Record& record : reply.results.records) backends_.push_back(record.id.backend);
  name_ = fmt::format("{} ({})", program_, reply.results.context.commit);
}

bool Contender::has(const std::string& backend) const {
  return std::ranges::count(backends_, backend) > 0;
}

bool Contender::has_clocks() const {
  constexpr double kPatience = 60;
  return !run({"--clock", "host", "--time-budget", "1e-12"}, kPatience).refused;
}

OptionValues Contender::options_of(const Case& one) const {
  OptionValues options = options_for(one);
  if (one.placement.simulated() && (one.subject().clock == ClockKind::counted || has_clocks())) {
    options["clock"] = name_of(one.subject().clock);
  }
  return options;
}

Observation Contender::observe(const Case& one) const {
  Observation seen;
  seen.reason = "no such back-end in " + program_;
  if (!has(one.subject().backend) && one.subject().backend != kAutomaticBackend)
    return as_case(one, seen);
  std::vector<std::string> words = extra_words_;
  for (const auto& [name, value] : options_of(one)) {
    // A release without models names the first option that it lacks, and this one says most.
    const auto flag = words.insert(name == "model" ? words.begin() : words.end(), "--" + name);
    if (!is_flag(name)) words.insert(flag + 1, value);
  }
  const Reply reply = run(words, patience_for(one));
  const Results& results = reply.results;
  if (!results.solves.empty()) return as_case(one, bqbench::observe(results.solves.front(), {}));
  if (!results.records.empty()) return as_case(one, bqbench::observe(results.records.front(), {}));
  seen.status = reply.refused ? Observation::Status::absent : Observation::Status::failed;
  seen.reason = reply.trouble;
  return as_case(one, seen);
}

std::vector<Observation> Contender::observe_together(const std::vector<Case>& cases) const {
  std::vector<OptionValues> sweeps;
  double patience = 0;
  for (const Case& one : cases) {
    if (!has(one.subject().backend)) continue;
    sweeps.push_back(options_of(one));
    patience += patience_for(one);
  }
  const TemporaryFolder scratch;
  const std::filesystem::path spec = scratch.path() / "cases.json";
  write_spec(spec, sweeps);
  std::vector<std::string> words = extra_words_;
  words.push_back(spec);
  CaseList<Record> records;
  if (!sweeps.empty()) {
    Reply reply = run(words, patience);
    for (Record& record : reply.results.records) records.put(std::move(record));
  }
  std::vector<Observation> all;
  for (const Case& one : cases) {
    const Record* record = records.find(identify(one));
    all.push_back(as_case(one, record != nullptr ? bqbench::observe(*record, {}) : Observation()));
  }
  return all;
}

Contender::Reply Contender::run(const std::vector<std::string>& options,
                                double patience_seconds) const {
  const TemporaryFolder scratch;
  const std::filesystem::path out = scratch.path() / "run.json";
  Program program{.words = {program_, "run"},
                  .environment = {{"BQBENCH_PLUGINS", plugins_}},
                  .on_line = [](std::string_view) {},
                  .silence_limit = patience_seconds};
  // Releases differ in what they make of an allocation, and both must run in one place.
  if (extra_words_.empty()) program.environment["SLURM_JOB_CPUS_PER_NODE"] = "";
  program.words.insert(program.words.end(), options.begin(), options.end());
  program.words.insert(program.words.end(), {"--out", out});
  const Ending ending = run_program(program);

  Reply reply{{}, trouble_of(ending), !ending.hung && ending.status == kBadInput};
  if (ending.hung || ending.status > kBadAnswer) return reply;
  try {
    if (exists(out)) reply.results = read_results(out);
    if (reply.results.records.empty() && reply.results.solves.empty())
      throw InputError("and left no record");
  } catch (const InputError& error) {
    reply.trouble += fmt::format(", {}", error.what());
  }
  return reply;
}

}  // namespace bqbench
