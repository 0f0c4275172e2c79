#pragma once

#include <functional>

#include "solvers/model/tree.hpp"

// What a back-end tells `auto` of its cost, and what it has to go by.

namespace bqbench {

/// Sums over a whole tree, equal on all ranks.
struct Census {
  double rows = 0;
  double columns = 0;
  double nonzeros = 0;
  double block_entries = 0;  ///< of A and T, with their zeros
  double dense_entries = 0;  ///< those, and the factors of BQ on dense blocks
  double dense_flops = 0;    ///< of that factorization
  double gram_flops = 0;     ///< to form A D A^T from dense blocks
  bool sparse = false;       ///< some A is stored as a sparse block
  int ranks = 1;

  /// To form and factorize A D A^T as one dense matrix.
  [[nodiscard]] double normal_flops() const { return gram_flops + rows * rows * rows / 3; }
  /// How much wider A gets for a back-end that solves only the normal equations. Sparse blocks may
  /// lack rank, so the interior-point method then adds a column for each row.
  [[nodiscard]] double widening() const { return sparse && columns > 0 ? 1 + rows / columns : 1; }
};

/// Only the ratios of predictions matter, so all are for one nominal core, with this rate of dgemm.
constexpr double kNominalFlops = 100e9;

/// The cost of one factorization and one solve, summed over the ranks and equal on all of them.
struct Prediction {
  double flops = 0;
  double bytes = 0;
  double seconds = 0;
  bool accurate = false;  ///< even near the optimum, so that it needs no successor
  /// If this is set, the figures are optimistic, and it finds the true ones at some expense. `auto`
  /// calls it, on all ranks, only for a back-end that it would otherwise take.
  std::function<Prediction(const Tree&)> look_closer = {};
};

}  // namespace bqbench
