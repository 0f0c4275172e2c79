#pragma once

#include <vector>

#include "experiments/plan/cases.hpp"
#include "experiments/records/result_file.hpp"

namespace bqbench {

/// Runs the cases that ask for it again under Callgrind, if they were ok, and adds the instructions
/// to their records, or else the reason why not. The times stay those of the plain run.
void count_instructions(const std::vector<Case>& cases, const Launcher& launcher,
                        ResultFile& results);

}  // namespace bqbench
