#pragma once

#include <functional>
#include <span>
#include <string>

#include "solvers/backends/registry.hpp"
#include "solvers/backends/sparse/analysis/analysis.hpp"

// What bq-sparse will cost.

namespace bqbench::sparse {

/// From the sizes alone, with the fill guessed.
Cost cost_before_analysis(std::span<const StageSize> stages);

/// Optimistic, with a closer look by an analysis of the tree wherever that can pay.
Prediction predict(const Census& census);

/// For `AnalysisOptions`. It throws InputError if the bytes exceed this rank's share of what its
/// host allows. Making it is collective.
std::function<void(double bytes)> memory_check(const Communicator& comm);

/// The forecast for all ranks together and what the analysis chose, each ending in "; ".
/// Collective.
std::string summarize(const Tree& tree, const Analysis& analysis);

}  // namespace bqbench::sparse
