#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "solvers/backends/rivals/scalapack/grid.hpp"
#include "solvers/linalg/matrix.hpp"
#include "solvers/model/tree.hpp"

namespace bqbench::scalapack {

/// Builds this rank's part of A D A^T, which is the sum over nodes of C D C^T, with C the node's
/// columns of A: its own block above its children's T. A rank keeps those rows of each C that
/// match its rows and its columns of the result.
class Assembly {
 public:
  /// Collective. The offsets are `global_offsets` of the tree.
  Assembly(const Tree& tree, std::span<const std::int64_t> row_offsets,
           std::span<const std::int64_t> column_offsets, const Grid& grid);

  /// Fills the lower triangle. `d` is whole, in the global numbering.
  void build(std::span<const double> d, MatrixView local);

 private:
  /// Rows of one C, ascending, each stored contiguously.
  struct Rows {
    std::vector<int> global;
    std::vector<int> local;
    std::vector<double> entries;
  };
  struct Panel {
    int first_column = 0;
    int width = 0;
    Rows left;
    Rows right;
  };

  void add_panel(const Panel& panel, std::span<const double> d, MatrixView local);

  std::vector<Panel> panels_;
  std::vector<double> scaled_;
  std::vector<double> product_;
};

}  // namespace bqbench::scalapack
