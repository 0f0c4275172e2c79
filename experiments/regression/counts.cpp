#include "experiments/regression/counts.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace bqbench {
namespace {

constexpr std::size_t kFunctionsNamed = 5;

std::vector<FunctionGrowth> grown_most(const Count& before, const Count& after) {
  std::vector<FunctionGrowth> grown;
  for (const auto& [name, count] : after.functions) {
    const auto earlier = before.functions.find(name);
    const FunctionGrowth one{name, earlier == before.functions.end() ? 0 : earlier->second, count};
    if (one.after > one.before) grown.push_back(one);
  }
  std::ranges::stable_sort(grown, {},
                           [](const FunctionGrowth& one) { return one.before - one.after; });
  grown.resize(std::min(grown.size(), kFunctionsNamed));
  return grown;
}

void compare_count(const Count& before, const Count& after, double limit, CountJudgement& count,
                   CaseJudgement& judged) {
  if (!after.value) {
    // A change that blinds the gate must not pass it.
    count.verdict = before.value ? Verdict::undecided : Verdict::uncompared;
    count.reason = (before.value ? "no longer counted: " : "not counted: ") + after.lack;
  } else if (!before.value) {
    count.reason = "not counted before: " + before.lack;
  } else if (*after.value <= std::max(*before.value * limit, *before.value + after.slack)) {
    count.verdict = Verdict::pass;
  } else {
    count.verdict = Verdict::regression;
    count.functions = grown_most(before, after);
    count.reason = *before.value > 0 ? fmt::format("{} grew by {:.1f}%", count.name,
                                                   100 * (*after.value / *before.value - 1))
                                     : count.name + " grew from zero";
  }
  judged.find(count.verdict, count.reason);
}

}  // namespace

void judge_counts(const Observation& before, const Observation& after, double limit,
                  bool comparable, CaseJudgement& judged) {
  for (const Count& listed : after.counts.empty() ? before.counts : after.counts) {
    const auto on = [&](const Observation& side) {
      const auto found = std::ranges::find(side.counts, listed.name, &Count::name);
      return found == side.counts.end() ? Count{.lack = "the case ran in another mode"} : *found;
    };
    const Count old_count = on(before);
    const Count new_count = on(after);
    CountJudgement count{listed.name, listed.in_seconds, old_count.value, new_count.value};
    if (comparable) compare_count(old_count, new_count, limit, count, judged);
    judged.counts.push_back(std::move(count));
  }
}

}  // namespace bqbench
