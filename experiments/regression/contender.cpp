#include "experiments/regression/contender.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "experiments/system/temporary_folder.hpp"

namespace bqbench {
namespace {

/// A forecast is good to a factor of a few.
constexpr double kPatienceInTimeBudgets = 3;

/// Names few options beyond those that the case needs, since the other release may lack them.
std::vector<std::string> options_for(const Case& one) {
  std::vector<std::string> words;
  const auto add = [&](const char* name, const auto& value) {
    words.insert(words.end(), {fmt::format("--{}", name), fmt::format("{}", value)});
  };
  const MeasureJob& job = one.job;
  const InstanceSpec& instance = job.instance;
  add("backend", job.backend);
  add("ranks", one.placement.ranks);
  if (instance.random()) add("block", fmt::format("{}x{}", instance.rows, instance.columns));
  if (instance.generated()) add("fanout", fmt::format("{}", fmt::join(instance.fanout, "x")));
  for (const auto& [name, value] : instance.design.options()) add(name.c_str(), value);
  if (!instance.folder.empty()) add("instance", instance.folder);
  if (!instance.smps.empty()) add("smps", fmt::format("{}", fmt::join(instance.smps, ",")));
  if (instance.sample > 0) add("sample", instance.sample);
  if (instance.mu > 0) add("mu", instance.mu);
  add("seed", instance.seed);
  add("repetitions", job.samples);
  add("rounds", 1);
  add("time-budget", one.time_budget);
  const MeasureJob usual;
  if (job.split != usual.split) add("split", job.split);
  if (job.warmup != usual.warmup) add("warmup", job.warmup);
  if (job.refine != usual.refine) add("refine", job.refine);
  if (one.placement.simulated()) add("simulate", one.placement.platform);
  if (!one.placement.blas_kernel.empty()) add("blas-kernel", one.placement.blas_kernel);
  if (one.memory_budget > 0) add("memory-budget", one.memory_budget);
  if (one.timeout > 0) add("timeout", one.timeout);
  if (!instance.sense.empty()) words.push_back("--" + instance.sense);
  if (one.oversubscribe) words.emplace_back("--oversubscribe");
  return words;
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

Observation Contender::observe(const Case& one) const {
  Observation seen;
  seen.reason = "no such back-end in " + program_;
  if (has(one.job.backend)) {
    std::vector<std::string> options = options_for(one);
    options.insert(options.end(), extra_words_.begin(), extra_words_.end());
    if (one.placement.simulated() && one.job.clock == ClockKind::host && has_clocks()) {
      options.insert(options.end(), {"--clock", "host"});
    }
    const Reply reply =
        run(options, one.timeout > 0 ? one.timeout : kPatienceInTimeBudgets * one.time_budget);
    if (reply.results.records.empty()) {
      seen.status = reply.refused ? Observation::Status::absent : Observation::Status::failed;
      seen.reason = reply.trouble;
    } else {
      seen = bqbench::observe(reply.results.records.front(), {});
      // Both builds run here and now, and another BLAS may be the very change to judge.
      seen.setting.clear();
    }
  }
  seen.label = case_label(identify(one));
  seen.backend = one.job.backend;
  return seen;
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

  Reply reply{{}, "the run " + ending.describe(), !ending.hung && ending.status == kBadInput};
  if (ending.hung || ending.status > kBadAnswer) return reply;
  try {
    if (exists(out)) reply.results = read_results(out);
    if (reply.results.records.empty()) throw InputError("and left no record");
  } catch (const InputError& error) {
    reply.trouble += fmt::format(", {}", error.what());
  }
  return reply;
}

}  // namespace bqbench
