#include "experiments/regression/paired.hpp"

#include <algorithm>
#include <map>
#include <random>
#include <utility>

namespace bqbench {
namespace {

constexpr int kPhasesOfCase = 3;
/// Memory and error vary little between processes, but one process does not decide.
constexpr int kLeastPairs = 3;

/// One side's processes on one case.
class SideHistory {
 public:
  /// Counts a failure. The first may be the launcher's or the machine's, and is forgiven.
  bool forgives(const Observation& seen) {
    if (seen.status != Observation::Status::failed || forgiven_) return false;
    forgiven_ = seen.reason;
    return true;
  }

  /// The observation with a sample for each process so far, and their median memory and errors.
  Observation pooled_with(Observation seen) {
    for (PhaseTimes& phase : seen.phases) {
      std::vector<double>& medians = values_[phase.name];
      medians.push_back(std::max(median(phase.samples), kShortestTime));
      phase.samples = medians;
    }
    const auto pool = [&](const char* name, std::optional<double>& value) {
      if (!value) return;
      values_[name].push_back(*value);
      value = median(values_[name]);
    };
    pool("memory", seen.peak_bytes);
    pool("backward error", seen.backward_error);
    pool("unrefined error", seen.unrefined_error);
    return seen;
  }

  [[nodiscard]] const std::optional<std::string>& forgiven() const { return forgiven_; }

 private:
  std::map<std::string, std::vector<double>> values_;
  std::optional<std::string> forgiven_;
};

/// One case on its way to a verdict.
class Duel {
 public:
  Duel(const Thresholds& thresholds, const Criterion& each)
      : thresholds_(thresholds), each_(each) {}

  void add(const Observation& before, const Observation& after) {
    const bool old_again = old_.forgives(before);
    retry_ = new_.forgives(after) || old_again;
    if (retry_) return;
    const auto compare = [&](const PhaseTimes& old_times, const PhaseTimes& new_times) {
      PairedRatios& ratios = ratios_.try_emplace(old_times.name, each_).first->second;
      ratios.add(new_times.samples.back() / old_times.samples.back());
      return ratios.interval();
    };
    const int pairs = judged_.pairs + (before.ok() && after.ok() ? 1 : 0);
    judged_ = judge_case(old_.pooled_with(before), new_.pooled_with(after), thresholds_, compare);
    judged_.pairs = pairs;
    done_ =
        judged_.phases.empty() || (judged_.verdict != Verdict::undecided && pairs >= kLeastPairs);
  }

  [[nodiscard]] bool done() const { return done_; }
  /// Whether it must run again even if the budget is spent.
  [[nodiscard]] bool owed_pair() const { return retry_ || judged_.label.empty(); }

  [[nodiscard]] CaseJudgement judgement() const {
    CaseJudgement judged = judged_;
    if (!done_) judged.find(Verdict::undecided, "the budget ran out");
    if (judged.phases.empty()) return judged;
    if (old_.forgiven())
      judged.find(Verdict::pass, "the old build failed once: " + *old_.forgiven());
    if (new_.forgiven()) {
      judged.find(Verdict::undecided, "the new build failed once: " + *new_.forgiven());
    }
    return judged;
  }

 private:
  Thresholds thresholds_;
  Criterion each_;
  SideHistory old_;
  SideHistory new_;
  std::map<std::string, PairedRatios> ratios_;
  CaseJudgement judged_;
  bool retry_ = false;
  bool done_ = false;
};

}  // namespace

std::vector<CaseJudgement> judge_in_pairs(const PairSource& source, const Thresholds& thresholds,
                                          double budget_seconds, std::uint64_t seed) {
  const Criterion each = thresholds.time.shared_by(kPhasesOfCase * static_cast<int>(source.cases));
  std::vector<Duel> duels(source.cases, Duel(thresholds, each));
  std::vector<double> pair_seconds(source.cases);
  std::mt19937_64 random(seed);
  for (bool sampled = true; std::exchange(sampled, false);) {
    for (std::size_t i = 0; i < source.cases; ++i) {
      const double start = source.elapsed();
      const bool affordable = start + pair_seconds[i] <= budget_seconds;
      if (duels[i].done() || !(affordable || duels[i].owed_pair())) continue;
      source.prepare(i);
      // A coin for each pair makes either build as likely to meet a slow moment.
      const bool old_first = random() % 2 == 0;
      const Observation first = source.observe(i, old_first ? Side::old_build : Side::new_build);
      const Observation second = source.observe(i, old_first ? Side::new_build : Side::old_build);
      duels[i].add(old_first ? first : second, old_first ? second : first);
      pair_seconds[i] = source.elapsed() - start;
      sampled = true;
    }
  }
  std::vector<CaseJudgement> cases(duels.size());
  std::ranges::transform(duels, cases.begin(), &Duel::judgement);
  return cases;
}

}  // namespace bqbench
