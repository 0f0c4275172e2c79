#pragma once

#include <string>
#include <vector>

#include "solvers/model/tree.hpp"

namespace bqbench {

class Fields;

/// A small picture of the matrix of a few nodes, for reports.
struct MatrixSketch {
  /// One node's rows and columns, and the cells that stand for them.
  struct Band {
    int stage = 0, rows = 0, columns = 0, height = 0, width = 0;
    void fields(Fields& io);
  };

  std::vector<Band> nodes;         ///< depth first
  std::vector<std::string> cells;  ///< row by row: '#' where there is an entry, and else '.'

  void fields(Fields& io);
};

/// Of the root and the first of its descendants on this rank.
MatrixSketch sketch_matrix(const Tree& tree);

}  // namespace bqbench
