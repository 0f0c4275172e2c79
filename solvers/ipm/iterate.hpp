#pragma once

#include <span>
#include <vector>

#include "solvers/backends/registry.hpp"
#include "solvers/model/linear_program.hpp"

namespace bqbench {

/// The matrix A that the interior-point method factorizes for `lp`: presolved, scaled, and with
/// slack columns. Collective.
Tree standard_tree(const LinearProgram& lp);

/// The system (A D A^T) dy = b of a predictor step.
struct IterateSystem {
  Tree tree;  ///< `standard_tree`
  std::vector<double> d;
  std::vector<double> b;
  double mu = 0;       ///< the mean of x z
  double d_ratio = 0;  ///< max D / min D
  int iterations = 0;  ///< that led here
};

/// The system at the first iterate with at most this mu. The method goes on past its usual
/// stopping test; if it fails on the way, this is its last iterate, whose mu is larger.
/// `default_backends` gives a good choice of `backends`. Collective.
IterateSystem system_at_mu(const LinearProgram& lp, double mu,
                           std::span<const BackendInfo> backends);

}  // namespace bqbench
