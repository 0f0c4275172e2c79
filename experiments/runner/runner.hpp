#pragma once

#include <string>
#include <vector>

#include "experiments/plan/cases.hpp"
#include "experiments/records/result_file.hpp"

namespace bqbench {

/// Runs the cases that `results` does not hold as ok, and saves each record as it ends.
/// Returns whether none of them failed.
///
/// Cases on one instance take turns, each round in a fresh process, so that a drift of the
/// machine's speed, or one lucky memory layout, does not favour one of them.
bool run_cases(const std::vector<Case>& cases, const Launcher& launcher, ResultFile& results,
               const std::string& title, bool name_failures);

}  // namespace bqbench
