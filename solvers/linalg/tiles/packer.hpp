#pragma once

#include <span>
#include <vector>

#include "solvers/linalg/tiles/kernels.hpp"
#include "solvers/linalg/tiles/plan.hpp"

namespace bqbench::simd {

/// Leaves of one shape, with what a sweep needs of them, so that it does not visit the tree.
/// A spare lane repeats the last leaf with T = 0.
struct LeafBatch : Batch {
  LeafBatch(const Tree& tree, std::span<const int> leaves);

  int count;
  PerLane<int> leaf{};
  PerLane<int> parent{};
  PerLane<std::size_t> row_offset{};
  PerLane<std::size_t> column_offset{};
};

/// Copies from the tree's blocks and vectors to the kernels' layouts. It writes all padding, and
/// allocates only when it is made.
class Packer {
 public:
  /// For the nodes of these plans. `tree` must outlive this.
  Packer(const Tree& tree, std::span<const WavePlan> plans, const Target& target);

  void pack_a(const LeafBatch& batch);
  void pack_t(const LeafBatch& batch);
  /// Interleaves a batch's rows or columns of a vector on the tree.
  void gather(const double* from, const PerLane<std::size_t>& offsets, int count, double* to) const;
  void scatter_rows(const LeafBatch& batch, const double* from, double* to) const;

  /// The block itself if it is dense, or else a copy that lasts until the next.
  ConstMatrixView dense(const Block& block, int lane = 0);
  /// Into a padded view.
  void copy(const Block& from, MatrixView to);
  void transpose(const Block& from, MatrixView to);
  /// Into the columns of `to` from `first` on, each of which takes one column of `from` to a lane.
  void fill_lanes(ConstMatrixView from, Strips to, int first) const;

 private:
  /// The columns from `first` on, and zeros for those that the matrix lacks.
  [[nodiscard]] Sources columns(ConstMatrixView matrix, int first) const;

  const Tree& tree_;
  int lanes_;
  PackKernels kernels_;
  std::vector<double> zeros_;
  std::vector<double> expanded_;  // sparse blocks, lane after lane
};

}  // namespace bqbench::simd
