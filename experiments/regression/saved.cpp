#include "experiments/regression/saved.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "generators/text/words.hpp"
#include "solvers/model/errors.hpp"

namespace bqbench {
namespace {

struct SavedFile {
  bool google = false;
  std::map<std::string, std::string> tools;
  Context context;
  std::vector<Observation> cases = {};
  std::set<std::string> caveats = {};
};

SavedFile read_saved(const std::filesystem::path& path, Gates gates) {
  const Results results = read_results(path);
  const Context& context = results.context;
  SavedFile file{results.kind == Results::Kind::google_benchmark,
                 {{"compiler", context.compiler}, {"flags", context.flags}, {"mpi", context.mpi}},
                 context};
  if (file.google) {
    if (gates.exact)
      throw InputError(path.string() + ": Google Benchmark's files hold no counts for --exact");
    file.caveats.insert("Repetitions share one process, so the intervals may be too narrow.");
  }
  for (const Benchmark& one : results.benchmarks) file.cases.push_back(observe(one, context));
  std::set<std::string> keys;
  const auto add = [&](const char* kind, std::size_t number, Observation seen) -> Observation& {
    if (!keys.insert(seen.keys.front()).second) {
      throw InputError(fmt::format("{}: {} {}: it repeats the case {}", path.string(), kind, number,
                                   printable(seen.label)));
    }
    if (!gates.timed) seen.forget_times();
    return file.cases.emplace_back(std::move(seen));
  };
  for (const Record& record : results.records) {
    Observation& seen = add("record", file.cases.size() + 1, observe(record, context));
    if (!gates.exact) seen.counts.clear();
    if (gates.timed && record.ok() && record.rounds.empty()) {
      file.caveats.insert(
          "Without 'rounds', samples are taken as independent. If they come from one process, "
          "the intervals are too narrow.");
    }
  }
  for (std::size_t i = 0; i < results.solves.size(); ++i) {
    add("solve", i + 1, observe(results.solves[i], context)).phases.clear();
    if (gates.timed) file.caveats.insert("A saved solve has one time, which is not judged.");
  }
  return file;
}

using Match = std::pair<Observation, Observation>;

/// Each old case with the nearest new one. Then the new cases that are left.
std::vector<Match> match_cases(const std::vector<Observation>& before,
                               std::vector<Observation> after) {
  std::vector<Match> matches;
  matches.reserve(before.size());
  for (const Observation& seen : before) matches.emplace_back(seen, Observation());
  const auto absent = [](const Observation& seen) {
    return seen.status == Observation::Status::absent;
  };
  for (std::size_t key = 0; !before.empty() && key < before.front().keys.size(); ++key) {
    std::map<std::string, Observation*> unmatched;
    for (Observation& seen : after) unmatched.emplace(seen.keys[key], &seen);
    for (Match& match : matches) {
      const auto partner = unmatched.find(match.first.keys[key]);
      if (absent(match.second) && partner != unmatched.end()) {
        std::swap(match.second, *partner->second);
      }
    }
    std::erase_if(after, absent);
  }
  for (Observation& seen : after) matches.emplace_back(Observation(), std::move(seen));
  return matches;
}

}  // namespace

Judgement judge_saved(const std::filesystem::path& base, const std::filesystem::path& candidate,
                      const Thresholds& thresholds, Gates gates) {
  const SavedFile before = read_saved(base, gates);
  const SavedFile after = read_saved(candidate, gates);
  if (before.google != after.google) {
    throw InputError(fmt::format("{} is Google Benchmark's and {} is bqbench's; they share no case",
                                 (before.google ? base : candidate).string(),
                                 (before.google ? candidate : base).string()));
  }
  const std::vector<Match> matches = match_cases(before.cases, after.cases);
  std::size_t ratios = 0;
  for (const Match& match : matches) {
    ratios += std::min(match.first.phases.size(), match.second.phases.size());
  }
  const Criterion each = thresholds.time.shared_by(static_cast<int>(ratios));

  std::set<std::string> caveats;
  const auto compare = [&](const PhaseTimes& old_times, const PhaseTimes& new_times) {
    // One measurement, seen twice, has no noise against itself.
    if (old_times.samples == new_times.samples) return Interval{1, 1, 1};
    caveats.insert(
        "Saved results are not paired: a drift of the machine's speed reads as a change. Confirm "
        "with --against.");
    if (old_times.name != "analyze" && old_times.time.freedom * new_times.time.freedom == 0) {
      caveats.insert(fmt::format(
          "One round or repetition shows no spread, so {:.0f}% is assumed. Take more to decide.",
          100 * kAssumedSpread));
    }
    return unpaired_interval(old_times.time, new_times.time, each);
  };
  Judgement judgement{base.string(), candidate.string(), thresholds};
  judgement.context = after.context;
  for (const Match& match : matches) {
    judgement.cases.push_back(judge_case(match.first, match.second, thresholds, compare));
  }

  for (const SavedFile* file : {&before, &after}) {
    caveats.insert(file->caveats.begin(), file->caveats.end());
  }
  judgement.notes = differences(before.tools, after.tools);
  judgement.notes.insert(judgement.notes.end(), caveats.begin(), caveats.end());
  return judgement;
}

}  // namespace bqbench
