#pragma once

#include <string>
#include <vector>

#include "experiments/regression/judgement.hpp"

namespace bqbench {

/// Plain text, with the heading first.
using ReportTable = std::vector<std::vector<std::string>>;

/// A line for each case. Cases with the same counts share a table, with a column for each count
/// and their times beside them. Then the functions that grew most, if any did.
std::vector<ReportTable> report_tables(const Judgement& judgement);

/// "1.100 to 1.300"
std::string interval_text(const Interval& interval);
/// The new value and its change: "2.71M +2.0%". Or the one value that there is.
std::string count_text(const CountJudgement& count);
/// With the reasons.
std::string verdict_text(const CaseJudgement& one);

}  // namespace bqbench
