#pragma once

#include <vector>

#include "experiments/regression/contender.hpp"
#include "experiments/regression/judgement.hpp"

namespace bqbench {

/// Judges the counts of each case, from one run by each build. The two run at the same time.
std::vector<CaseJudgement> judge_exactly(const std::vector<Case>& cases, const Contender& before,
                                         const Contender& after, const Thresholds& thresholds);

}  // namespace bqbench
