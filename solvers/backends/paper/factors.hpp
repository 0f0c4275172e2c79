#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "solvers/linalg/matrix.hpp"
#include "solvers/model/tree.hpp"

namespace bqbench::paper {

/// The first stage of a two- or three-stage problem; any other node is a scenario.
inline bool is_head(const Node& node) {
  return !node.leaf || node.parent < 0;
}

/// The Cholesky factors that the paper forms once for each D and reuses in every procedure.
/// Numbers in brackets are its equations.
class Factors {
 public:
  /// `tree` must have dense blocks.
  explicit Factors(const Tree& tree);

  /// Sets every partial sum of G^ to zero.
  void clear();
  /// Adds up the team's partial sums of G^ for the heads in a wave.
  void combine(const Wave& wave, const Team& team);

  /// R_i = A_i D_i A_i^T (10). Adds T_i^T R_i^-1 T_i to the parent's G^ (13).
  [[nodiscard]] bool factorize_scenario(int index, std::span<const double> d);
  /// Completes G^ (13), (43) and takes steps (a) to (c) of Updy. Adds (42) to the parent's G^.
  [[nodiscard]] bool factorize_head(int index, std::span<const double> d);

  /// x = R_i^-1 x
  void solve_scenario(int index, double* x);
  /// Step (d) of Updy: solves (44) in place, so v^_1 becomes q_1 and v^_2 becomes q_2.
  void updy(int index, double* v1, double* v2);

 private:
  /// R_i of a scenario, or A_0 G^-1 A_0^T of a head.
  MatrixView row_factor(int index);
  MatrixView g_hat(int index);
  /// A_0 L^-T with G^ = L L^T. It stands for B_0 of step (b), as A_0 B_0 is its Gram matrix.
  MatrixView half_b(int index);
  void add_to_parent(int index);

  struct Offsets {
    std::size_t row_factor = 0;
    std::size_t g_hat = 0;
    std::size_t half_b = 0;
  };

  const Tree* tree_;
  std::vector<Offsets> offsets_;  // one more than there are nodes
  std::vector<double> row_factors_;
  std::vector<double> g_hats_;
  std::vector<double> half_bs_;
  std::vector<double> scratch_;
  std::vector<double> message_;
};

}  // namespace bqbench::paper
