#pragma once

#include "experiments/records/json.hpp"
#include "experiments/records/results.hpp"

namespace bqbench {

/// The new side of the report that `check --json` wrote, as one point of a history.
Results check_report_from(const Json& file);

}  // namespace bqbench
