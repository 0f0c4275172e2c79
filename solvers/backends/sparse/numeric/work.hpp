#pragma once

#include "solvers/backends/sparse/analysis/analysis.hpp"
#include "solvers/backends/sweep.hpp"

// The work that bq-sparse states for a simulation. Its weights are rounded from a fit to the times
// of 32 trees on one core with AVX-512: SMPS problems, both models and dense blocks.

namespace bqbench::sparse {

/// The nodes of a batch share the indices and branches of a front, and each has its own numbers.
struct FrontWork {
  double steps = 0;     ///< of a batch, each about as long as a turn of a short loop
  double flops = 0;     ///< of a node, in register tiles; the steps cover all others
  double moved = 0;     ///< a node's entries that are copied within the cache
  double streamed = 0;  ///< those that come from memory, unless the rank's factors fit the cache

  FrontWork& operator+=(const FrontWork& more);
};

/// States work to an observer, if that counts any. It is the same on every processor, since it
/// takes batches of `kMostLanes` nodes and a cache of one size.
class WorkCounter {
 public:
  WorkCounter() = default;
  WorkCounter(ActivityObserver* observer, const Tree& tree, const Analysis& analysis);

  /// For so many nodes with one front. `work_of()` is called only if the observer counts.
  template <class WorkOf>
  void state(std::size_t nodes, WorkOf work_of) const {
    if (observer_ != nullptr) count(nodes, work_of());
  }

 private:
  void count(std::size_t nodes, const FrontWork& work) const;

  WorkObserver* observer_ = nullptr;
  double missed_ = 0;  // the share of a pass over the rank's nodes that misses the cache
};

/// All of a factorization, and all of either pass of a solve.
FrontWork factorize_work(const Front& front);
FrontWork solve_work(const Front& front, bool augmented);

// Their parts.
FrontWork assembly_work(const Front& front);
FrontWork update_work(const Panels& panels, int target);
FrontWork panel_work(const Panel& panel);
FrontWork vector_work(const Front& front, bool augmented);
FrontWork substitution_work(const Panel& panel);

}  // namespace bqbench::sparse
