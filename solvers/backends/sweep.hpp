#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>

#include "solvers/backends/node_work.hpp"
#include "solvers/model/tree.hpp"

namespace bqbench {

enum class Activity {
  compute,        ///< the nodes below the root, each on its first holder
  communication,  ///< messages, and waiting for them
  coordination,   ///< the root, and what the other holders of a shared node repeat
};

/// Hears what a BQ back-end turns to, so that a caller can time it.
class ActivityObserver {
 public:
  virtual ~ActivityObserver() = default;
  virtual void begin(Activity activity) = 0;
};

/// An observer that also hears the work of each step, within the activity that it belongs to.
class WorkObserver : public ActivityObserver {
 public:
  virtual void count(const NodeWork& work) = 0;
};

/// The walk over a distributed tree. Each BQ variant supplies the arithmetic of a wave of nodes.
///
/// Going up, a node's owner adds its term to the parent's partial sum, and the parent's holders
/// combine their sums. All of them then do the parent's arithmetic, so going down needs no message.
class Sweep {
 public:
  Sweep() = default;
  Sweep(const Tree& tree, ActivityObserver* observer)
      : tree_(&tree), observer_(observer), counter_(dynamic_cast<WorkObserver*>(observer)) {}

  /// From the leaves to depth `top`: `combine(wave, team)` on a shared wave, then `work(wave)`.
  template <class Combine, class Work>
  void up(Combine combine, Work work, int top = 0) const {
    const std::span<const Wave> waves = tree_->waves();
    for (std::size_t i = waves.size(); i-- > 0;) {
      if (waves[i].depth < top) continue;
      communicate(waves[i], combine);
      compute(waves[i], work);
    }
  }

  /// From depth `top` to the leaves: `work(wave)`.
  template <class Work>
  void down(Work work, int top = 0) const {
    for (const Wave& wave : tree_->waves()) {
      if (wave.depth >= top) compute(wave, work);
    }
  }

  /// `exchange(wave, team)` if the wave is shared.
  template <class Exchange>
  void communicate(const Wave& wave, Exchange&& exchange) const {
    if (!wave.shared()) return;
    announce(Activity::communication);
    const std::uint64_t before = tree_->comm().received_bytes();
    exchange(wave, Team(tree_->comm(), wave.holders));
    if (counter_ != nullptr) state_messages(tree_->comm().received_bytes() - before);
  }

  template <class Work>
  void compute(const Wave& wave, Work&& work) const {
    const bool counts_once = wave.depth > 0 && tree_->node(wave.first).owned;
    announce(counts_once ? Activity::compute : Activity::coordination);
    work(wave);
  }

  /// States `work_of(node)` for each node of the wave. It is called only if the observer counts.
  template <class WorkOf>
  void state_work(const Wave& wave, WorkOf work_of) const {
    if (counter_ == nullptr) return;
    NodeWork work;
    for (const Node& node : tree_->nodes(wave)) work += work_of(node);
    counter_->count(work);
  }

  /// Notes a breakdown. The sweep must go on, with whatever numbers, for other ranks wait on it.
  void note_breakdown(const Node& node) { broken_ = std::max(broken_, node.id); }

  /// Ends a factorization. Collective: throws Breakdown on all ranks if any noted one. It names
  /// the highest id, since a broken node may break its ancestors but never its descendants.
  void throw_if_broken(const char* cause);

 private:
  void announce(Activity activity) const {
    if (observer_ != nullptr) observer_->begin(activity);
  }

  void state_messages(std::uint64_t received_bytes) const;

  const Tree* tree_ = nullptr;
  ActivityObserver* observer_ = nullptr;
  int broken_ = -1;
  WorkObserver* counter_ = nullptr;
};

}  // namespace bqbench
