#pragma once

#include <functional>
#include <optional>
#include <span>
#include <string>

#include "solvers/backends/node_work.hpp"
#include "solvers/backends/registry.hpp"
#include "solvers/backends/sparse/analysis.hpp"

// What bq-sparse will cost.

namespace bqbench::sparse {

/// From the sizes alone, with the fill guessed.
Cost cost_before_analysis(std::span<const StageSize> stages);

/// Sums over all ranks.
struct Forecast {
  double flops = 0;
  double bytes = 0;
  double seconds = 0;  ///< of a factorization and a solve on one core; good for ratios only
};

/// From an analysis of the tree. Empty if that would not fit in memory. Collective.
std::optional<Forecast> forecast(const Tree& tree);

/// For `AnalysisOptions`. It throws InputError if the bytes exceed this rank's share of what its
/// host allows. Making it is collective.
std::function<void(double bytes)> memory_check(const Communicator& comm);

/// The forecast for all ranks together and what the analysis chose, each ending in "; ".
/// Collective.
std::string summarize(const Tree& tree, const Analysis& analysis);

NodeWork factorize_work(const Front& front);
/// Of either pass.
NodeWork substitution_work(const Front& front);

}  // namespace bqbench::sparse
