#pragma once

#include <string>

#include "experiments/records/result_file.hpp"

namespace bqbench {

/// A line for each record, with median times, and one for each whole solve.
std::string format_results(const ResultFile& results);

/// The first-stage decision, then the verdict.
std::string format_solve(const Solve& solve);

}  // namespace bqbench
