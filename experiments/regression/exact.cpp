#include "experiments/regression/exact.hpp"

#include <algorithm>
#include <future>

namespace bqbench {
namespace {

/// The first failure may be the launcher's or the machine's.
Observation observe_with_retry(const Contender& build, const Case& one) {
  const Observation seen = build.observe(one);
  return seen.status == Observation::Status::failed ? build.observe(one) : seen;
}

/// A build that cannot count still shows that the case runs, and how accurately.
Observation count_alone(const Contender& build, Case one) {
  Observation counted = observe_with_retry(build, one);
  if (counted.status != Observation::Status::absent || !one.count_instructions) return counted;
  one.count_instructions = false;
  Observation plain = observe_with_retry(build, one);
  for (Count& count : plain.counts) count.lack = counted.reason;
  return plain;
}

std::vector<Observation> count_all(const Contender& build, const std::vector<Case>& cases) {
  std::vector<Case> under_valgrind;
  std::ranges::copy_if(cases, std::back_inserter(under_valgrind), &Case::count_instructions);
  const std::vector<Observation> together = build.observe_together(under_valgrind);
  std::vector<Observation> all;
  auto next = together.begin();
  for (const Case& one : cases) {
    const Observation seen = one.count_instructions ? *next++ : Observation();
    all.push_back(seen.ok() ? seen : count_alone(build, one));
    all.back().forget_times();
  }
  return all;
}

}  // namespace

std::vector<CaseJudgement> judge_exactly(const std::vector<Case>& cases, const Contender& before,
                                         const Contender& after, const Thresholds& thresholds) {
  std::vector<Case> counted = cases;
  for (Case& one : counted) one.count_instructions = one.countable();
  auto old_side = std::async(std::launch::async, [&] { return count_all(before, counted); });
  const std::vector<Observation> new_counts = count_all(after, counted);
  const std::vector<Observation> old_counts = old_side.get();

  std::vector<CaseJudgement> judged;
  judged.reserve(cases.size());
  for (std::size_t i = 0; i < cases.size(); ++i) {
    judged.push_back(judge_case(old_counts[i], new_counts[i], thresholds, {}));
  }
  return judged;
}

}  // namespace bqbench
