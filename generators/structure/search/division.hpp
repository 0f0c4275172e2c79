#pragma once

#include <vector>

#include "generators/structure/search/brood.hpp"

namespace bqbench::structure {

/// One level of the tree. The vertices that no child has are the parent's.
struct Division {
  /// The vertices of each, rows first, and otherwise piece by piece. None if there is no structure.
  std::vector<std::vector<int>> children;
  Kinship kinship = Kinship::twins;
  int linking_rows = 0;
  int linking_columns = 0;
};

/// Tries a bounded number of borders, each in linear time, and takes the thinnest of those that
/// give a multiple of `factor` children.
Division divide(const Graph& graph, int factor = 1);

}  // namespace bqbench::structure
