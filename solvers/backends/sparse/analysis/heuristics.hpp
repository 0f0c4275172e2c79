#pragma once

#include <vector>

#include "solvers/backends/sparse/analysis/outline.hpp"

// Fill-reducing orders of a graph's vertices, from libraries. Those from `own` on stay last.

namespace bqbench::sparse {

/// By CAMD. The vertices before `leading` go first.
std::vector<int> minimum_degree(const Graph& graph, int leading, int own);

/// By METIS, which sees only the vertices before `own`.
std::vector<int> nested_dissection(const Graph& graph, int own);

}  // namespace bqbench::sparse
