#pragma once

#include <vector>

#include "generators/structure/search/brood.hpp"

namespace bqbench::structure {

/// One level of the tree. The vertices that no child has are the parent's.
struct Division {
  /// The vertices of each, rows first, and otherwise piece by piece. None if there is no structure.
  std::vector<std::vector<int>> children;
  Kinship kinship = Kinship::twins;
};

struct Wishes {
  bool at_root = true;
  int factor = 1;  ///< of the number of children
};

/// Tries a bounded number of borders, each in linear time, and takes the thinnest.
Division divide(const Graph& graph, Wishes wishes);

}  // namespace bqbench::structure
