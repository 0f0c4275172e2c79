#pragma once

#include <vector>

#include "generators/plain/plain_lp.hpp"
#include "solvers/linalg/lists.hpp"

namespace bqbench::structure {

/// Nodes, with parents before their children. An entry joins a node to itself or to an ancestor.
struct Partition {
  std::vector<int> parent;
  Lists<int> members;  ///< by node: rows, and columns counted on from the last row
};

/// Finds the tree from the matrix alone, and numbers its nodes stage by stage.
Partition find_tree(const PlainLp& lp);

}  // namespace bqbench::structure
