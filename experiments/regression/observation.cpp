#include "experiments/regression/observation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "experiments/worker/solve.hpp"
#include "solvers/model/errors.hpp"

namespace bqbench {
namespace {

/// `analyze` runs once in a cold process, and page faults make up much of its time.
constexpr double kAssumedSpreadOfAnalyze = 3 * kAssumedSpread;
/// memset and memcpy take a few instructions more or fewer as the heap happens to lie.
constexpr double kAlignmentSlack = 200;

std::string positive_text(std::int64_t count) {
  return count > 0 ? std::to_string(count) : "";
}

Observation ended_as(Status status, const std::string& reason) {
  Observation seen;
  seen.status =
      status == Status::failed ? Observation::Status::failed : Observation::Status::skipped;
  if (status == Status::ok) seen.status = Observation::Status::ok;
  seen.reason = reason;
  return seen;
}

/// Samples of one process share its memory layout and its moment, so each round counts once.
Samples round_medians(const Samples& samples, const std::vector<int>& rounds) {
  if (rounds.empty()) return samples;
  std::vector<double> medians;
  auto next = samples.begin();
  for (const int count : rounds) {
    const auto first = std::exchange(next, next + count);
    medians.push_back(median({first, next}));
  }
  return medians;
}

std::vector<PhaseTimes> phases_of(const Record& record) {
  const auto& [analyze, factorize, solve] = record.seconds;
  if (solve.empty()) throw InputError(case_label(record.id) + " has no 'seconds.solve' to judge");
  std::vector<PhaseTimes> phases{
      {"factorize", factorize,
       log_time_of(round_medians(factorize, record.rounds), kAssumedSpread)},
      {"solve", solve, log_time_of(round_medians(solve, record.rounds), kAssumedSpread)}};
  if (!analyze.empty()) {
    phases.push_back({"analyze", analyze, log_time_of(analyze, kAssumedSpreadOfAnalyze)});
  }
  return phases;
}

std::map<std::string, std::string> setting_of(const Context& context) {
  return {{"cpu", context.cpu},
          {"cores", positive_text(context.cores)},
          {"blas", context.blas},
          {"blas_kernel", context.blas_kernel},
          {"blas_threads", positive_text(context.blas_threads)}};
}

std::vector<Count> instruction_counts(const Record& record) {
  const Record::Instructions all = record.instructions.value_or(Record::Instructions());
  const auto of = [&](const std::string& phase, const Record::Profile& profile) {
    Count count{
        .name = phase + " instructions", .slack = kAlignmentSlack, .functions = profile.functions};
    if (record.instructions) count.value = static_cast<double>(profile.total);
    count.lack = record.uncounted.empty() ? "it ran without --instructions" : record.uncounted;
    return count;
  };
  return {of("analyze", all.analyze), of("factorize", all.factorize), of("solve", all.solve)};
}

std::vector<Count> scaling_counts(const Record& record) {
  const auto of = [&](const char* name, double Record::Received::*part) {
    Count count{.name = name, .lack = "that build counts no messages"};
    if (record.traffic) count.value = *record.traffic.*part;
    return count;
  };
  return {{.name = "simulated time",
           .value = median(record.seconds.factorize) + median(record.seconds.solve),
           .in_seconds = true},
          of("messages", &Record::Received::messages),
          of("bytes", &Record::Received::bytes),
          of("most messages", &Record::Received::most_messages),
          of("most bytes", &Record::Received::most_bytes)};
}

/// Names the case and its setting. One that matches no `id` may match `near`.
void place_case(const CaseId& id, const CaseId& near, const Context& context, Observation& seen) {
  for (const CaseId& one : {id, near}) {
    for (const KnownBy way : {KnownBy::content, KnownBy::path, KnownBy::last_name}) {
      seen.keys.push_back(case_key(one, way));
    }
  }
  seen.label = case_label(id);
  seen.backend = id.backend;
  seen.ranks = id.ranks;
  seen.mode = id.mode;
  seen.setting = setting_of(context);
  seen.setting["mode"] = name_of(id.mode);
  if (id.platform) {
    seen.setting["platform name"] = id.platform->name;
    seen.setting["platform digest"] = id.platform->digest;
    // The parameters hold the host's measured speed, so a digest is the better witness.
    for (const PlatformParameter& one : id.platform->parameters) {
      if (id.platform->digest.empty()) seen.setting[one.name] = fmt::format("{}", one.value);
    }
  }
  // Files may have changed under their name.
  if (!id.instance.name.empty()) {
    seen.setting[kInstanceContent] = id.instance.digest;
    seen.setting["the number of rows"] = positive_text(id.instance.rows);
    seen.setting["the number of columns"] = positive_text(id.instance.columns);
  }
}

}  // namespace

const PhaseTimes* Observation::phase(const std::string& name) const {
  const auto found = std::ranges::find(phases, name, &PhaseTimes::name);
  return found == phases.end() ? nullptr : &*found;
}

void Observation::forget_times() {
  phases.clear();
  peak_bytes.reset();
}

Observation observe(const Record& record, const Context& file_context) {
  const CaseId& id = record.id;
  Observation seen = ended_as(record.status, record.reason);
  CaseId as_measured = id;
  as_measured.mode = Mode::measured;
  as_measured.platform.reset();
  place_case(id, as_measured, record.context.value_or(file_context), seen);
  if (!record.blas_kernel.empty()) seen.setting["blas_kernel"] = record.blas_kernel;
  if (!record.ok()) return seen;
  seen.phases = phases_of(record);
  if (id.clock == ClockKind::counted) seen.counts = scaling_counts(record);
  if (id.mode != Mode::simulated && id.ranks == 1) seen.counts = instruction_counts(record);
  seen.backward_error = record.backward_error;
  seen.peak_bytes = record.peak_rss_bytes;
  if (record.refinement) {
    seen.unrefined_error = record.refinement->unrefined_error;
    seen.refined = record.refinement->steps > 0;
  }
  return seen;
}

Observation observe(const Solve& solve, const Context& file_context) {
  const bool answered = solve.ok() || solve.status == "infeasible" || solve.status == "unbounded";
  const Status unanswered = solve.skipped() ? Status::skipped : Status::failed;
  Observation seen = ended_as(answered ? Status::ok : unanswered,
                              solve.reason.empty() ? solve.status : solve.reason);
  place_case(solve.asked(), solve.id, solve.context.value_or(file_context), seen);
  const std::string& lp = solve.id.instance.lp;
  const std::string kind = lp.empty() || lp == SolveJob().lp ? "" : " lp=" + lp;
  for (std::string& key : seen.keys) key += "\nsolve" + kind;
  seen.label = "solve " + seen.label + kind;
  seen.answer.status = solve.status;
  if (!answered) return seen;
  if (solve.ok()) seen.answer.objective = solve.objective;
  seen.counts = {{"iterations", solve.iterations}, {"factorizations", solve.factorizations}};
  if (solve.factorizations == 0 && solve.iterations > 0) {
    seen.counts.back() = {.name = "factorizations", .lack = "the file has no 'factorizations'"};
  }
  if (solve.id.ranks > 1) {
    seen.counts.push_back(
        {"collectives an iteration", solve.usage.collectives, "that build counts no collectives"});
  }
  if (solve.id.clock == ClockKind::counted && solve.seconds) {
    seen.counts.push_back(
        {.name = "simulated time", .value = solve.seconds->solve, .in_seconds = true});
  }
  if (solve.seconds) seen.phases = {{"whole solve", {solve.seconds->solve}, {}}};
  if (solve.peak_rss_bytes > 0) seen.peak_bytes = solve.peak_rss_bytes;
  return seen;
}

Observation observe(const Benchmark& benchmark, const Context& context) {
  Observation seen = ended_as(benchmark.status, benchmark.reason);
  seen.keys = {benchmark.name};
  seen.label = benchmark.name;
  seen.backend = seen.label.substr(0, seen.label.find('/'));
  seen.setting = setting_of(context);
  if (context.cpu.empty()) seen.setting["host_name"] = context.host_name;
  seen.setting["caches"] = context.caches;
  seen.setting["the time of threads"] = benchmark.threaded_time;
  if (!seen.ok()) return seen;
  const Samples& times = benchmark.seconds;
  seen.phases = {{"time", times,
                  benchmark.deviation && benchmark.repetitions >= 2
                      ? log_time_of_moments(times[0], *benchmark.deviation, benchmark.repetitions)
                      : log_time_of(times, kAssumedSpread)}};
  seen.backward_error = benchmark.backward_error;
  seen.peak_bytes = benchmark.peak_bytes;
  return seen;
}

std::vector<std::string> differences(const std::map<std::string, std::string>& before,
                                     const std::map<std::string, std::string>& after) {
  constexpr std::size_t kLongestShown = 100;
  std::vector<std::string> found;
  for (const auto& [name, value] : before) {
    const auto other = after.find(name);
    if (other == after.end() || value.empty() || other->second.empty() || other->second == value)
      continue;
    found.push_back(std::max(value.size(), other->second.size()) > kLongestShown
                        ? fmt::format("{} differs", name)
                        : fmt::format("{} differs: '{}' and '{}'", name, value, other->second));
  }
  return found;
}

}  // namespace bqbench
