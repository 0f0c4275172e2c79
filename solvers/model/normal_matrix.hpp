#pragma once

#include <span>
#include <vector>

#include "solvers/model/tree.hpp"

namespace bqbench {

/// The diagonal of A D A^T, with an entry for each row. Collective if the tree has linking rows.
void normal_diagonal(const Tree& tree, std::span<const double> d, std::span<double> diagonal);

/// M = A D A^T as an operator on the model's own blocks: the judge of every back-end's answer.
/// All functions are collective.
class NormalMatrix {
 public:
  /// `tree` and `d` must outlive this object, and stay unchanged.
  NormalMatrix(const Tree& tree, std::span<const double> d);

  /// result = M y
  void multiply(std::span<const double> y, std::span<double> result);

  /// A lower bound on M's infinity norm, so that backward errors are never understated.
  double norm();

  /// |b - M dy| / (|M| |dy| + |b|) in the infinity norm; infinite if dy is not finite.
  /// Leaves b - M dy in `residual`.
  double backward_error(std::span<const double> b, std::span<const double> dy,
                        std::span<double> residual);

 private:
  const Tree* tree_;
  std::span<const double> d_;
  std::vector<double> columns_;
  double norm_ = -1;
};

}  // namespace bqbench
