#pragma once

#include <span>
#include <vector>

#include "solvers/backends/simd/single_nodes.hpp"
#include "solvers/backends/sweep.hpp"
#include "solvers/linalg/arena.hpp"
#include "solvers/linalg/tiles/kernels.hpp"
#include "solvers/linalg/tiles/packer.hpp"

namespace bqbench::simd {

/// The leaves that share vectors, one to a lane.
///
/// Terms for the parents pile up lane by lane through a run of batches in which each lane keeps its
/// parent, and are handed over at its end.
class LeafBatches {
 public:
  /// Packs the `batches` of each wave's plan. `tree` and `parents` must outlive this.
  LeafBatches(const Tree& tree, std::span<const WavePlan> plans, const Target& target,
              const SingleNodes& parents, Packer packer);

  [[nodiscard]] int leaves() const;

  // Each takes a wave by its number.
  void factorize(int wave, std::span<const double> d, Sweep& sweep);
  void solve_up(int wave, std::span<const double> b);
  void solve_down(int wave, std::span<const double> b, std::span<double> dy);

 private:
  struct Packed : LeafBatch {
    using LeafBatch::LeafBatch;

    bool starts_run = true;
    bool ends_run = true;
  };

  [[nodiscard]] std::size_t footprint(const Batch& batch) const;
  [[nodiscard]] Upcoming next_to_factorize(const Batch& batch) const;
  [[nodiscard]] Upcoming next_to_solve(const Packed& packed) const;
  /// Calls `visit(sums, first, last)` for each range of lanes with one parent.
  template <class Visit>
  void for_each_parent(const Packed& packed, Visit visit) const;

  const Tree& tree_;
  const SingleNodes& parents_;
  int lanes_;
  LaneKernels kernels_;
  Packer packer_;
  Lists<Packed> batches_;  // by wave
  Arena arena_;
  Arena gathered_;
  Arena of_parents_;  // the run's T^T S^-1 T, g or x
  Arena work_;
};

}  // namespace bqbench::simd
