#pragma once

#include "experiments/regression/judgement.hpp"

namespace bqbench {

/// Adds a judgement for each count that either side has or should have. They are compared only if
/// `comparable`. A count that grew beyond the ratio `limit` is a regression.
void judge_counts(const Observation& before, const Observation& after, double limit,
                  bool comparable, CaseJudgement& judged);

}  // namespace bqbench
