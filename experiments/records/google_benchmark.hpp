#pragma once

#include "experiments/records/json.hpp"
#include "experiments/records/results.hpp"

namespace bqbench {

/// The content of a `--benchmark_out` file of any version. Throws InputError.
Results google_benchmarks_from(const Json& file);

}  // namespace bqbench
