#pragma once

#include <span>
#include <vector>

#include "solvers/backends/sweep.hpp"
#include "solvers/linalg/arena.hpp"
#include "solvers/linalg/lists.hpp"
#include "solvers/linalg/tiles/kernels.hpp"
#include "solvers/linalg/tiles/packer.hpp"

namespace bqbench::simd {

/// Where a node's children add their terms. Its vector is aligned for `BlockKernels`.
struct ParentSums {
  MatrixView h;         ///< the sum of T^T S^-1 T, and then the factor L_H of H
  double* g = nullptr;  ///< the sum of T^T S^-1 r; then L_H^-1 g; and on the way down, x
};

/// The nodes that are taken one at a time, among them all that have children.
class SingleNodes {
 public:
  /// Packs the `singles` of each wave's plan. `tree` must outlive this.
  SingleNodes(const Tree& tree, std::span<const WavePlan> plans, const Target& target,
              std::optional<Kernel> forced, Packer& packer);

  /// Of the node with this index in the tree, which must have children.
  [[nodiscard]] const ParentSums& sums(int index) const { return nodes_.items[place_[index]].sums; }
  /// The nodes that go to `Kernel::block`, or to `Kernel::blas`.
  [[nodiscard]] int count(Kernel kernel) const;

  // A sweep up starts by clearing the sums. The other steps take a wave by its number.

  void clear_h();
  void combine_h(int wave, const Team& team);
  void factorize(int wave, std::span<const double> d, Sweep& sweep);

  void clear_g();
  void combine_g(int wave, const Team& team);
  /// Leaves r in `dy`.
  void solve_up(int wave, std::span<const double> b, std::span<double> dy);
  void solve_down(int wave, std::span<double> dy);

 private:
  struct Packed {
    const Node* node = nullptr;
    bool blas = false;
    MatrixView a;
    MatrixView t_transposed;
    MatrixView l;
    MatrixView w;  ///< A L_H^-T, unless the node is a leaf
    ParentSums sums;
    Upcoming storage;
  };

  /// Points all views into `base`, or only measures if `base` is null. Returns the doubles taken.
  std::size_t lay_out(double* base);
  [[nodiscard]] const BlockKernels& kernels(const Packed& packed) const;
  bool factorize(const Packed& packed, const double* d, Upcoming next);

  int lanes_;
  BlockKernels block_;
  BlockKernels blas_ = blas_kernels();
  Lists<Packed> nodes_;       // by wave
  std::vector<int> place_;    // in `nodes_.items`, by index in the tree
  std::vector<int> parents_;  // the places of the nodes with children
  Arena arena_;
  Arena work_matrix_;
  Arena staged_;
  std::vector<double> halfway_;  // between the two triangular solves
  std::vector<double> message_;
};

}  // namespace bqbench::simd
