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
  std::vector<Observation> cases = {};
  std::set<std::string> caveats = {};
};

SavedFile read_saved(const std::filesystem::path& path) {
  const Results results = read_results(path);
  const Context& context = results.context;
  SavedFile file{results.kind == Results::Kind::google_benchmark,
                 {{"compiler", context.compiler}, {"flags", context.flags}, {"mpi", context.mpi}}};
  if (file.google) {
    file.caveats.insert("Repetitions share one process, so the intervals may be too narrow.");
  }
  if (!results.solves.empty()) file.caveats.insert("'solves' are not compared.");
  for (const Benchmark& one : results.benchmarks) file.cases.push_back(observe(one, context));
  std::set<std::string> keys;
  for (const Record& record : results.records) {
    const Observation& seen = file.cases.emplace_back(observe(record, context));
    if (!keys.insert(seen.keys.front()).second) {
      throw InputError(fmt::format("{}: record {}: it repeats the case {}", path.string(),
                                   file.cases.size(), printable(seen.label)));
    }
    if (record.ok() && record.rounds.empty()) {
      file.caveats.insert(
          "Without 'rounds', samples are taken as independent. If they come from one process, "
          "the intervals are too narrow.");
    }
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
                      const Thresholds& thresholds) {
  const SavedFile before = read_saved(base);
  const SavedFile after = read_saved(candidate);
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
