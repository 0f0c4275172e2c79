#pragma once

#include <algorithm>
#include <bit>
#include <compare>
#include <span>

#include "solvers/parallel/communicator.hpp"

namespace bqbench {

/// The ranks first, ..., first + count - 1.
struct RankRange {
  int first = 0;
  int count = 1;

  [[nodiscard]] bool contains(int rank) const { return rank >= first && rank < first + count; }
  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 misreads a defaulted comparison
  auto operator<=>(const RankRange&) const = default;
};

/// Collectives among the ranks that hold one node, in O(log count) messages a rank.
///
/// They are built on sends because the teams of sibling nodes overlap, because all holders must
/// end with the same bits, and because a tall QR keeps what each merge made.
class Team {
 public:
  /// `comm` must outlive the team.
  Team(const Communicator& comm, RankRange ranks)
      : comm_(comm), ranks_(ranks), place_(comm.rank() - ranks.first) {}

  /// Leaves the sum on every member.
  void sum(std::span<double> values) const;

  /// How often `reduce` calls `merge` on this rank.
  [[nodiscard]] int merges() const {
    int steps = 0;
    while ((place_ >> steps) % 2 == 0 && place_ + (1 << steps) < ranks_.count) ++steps;
    return steps;
  }

  /// Binomial reduction to the first member. `merge(step, received)` folds a peer's into `values`.
  template <class Merge>
  void reduce(std::span<double> values, Merge merge) const {
    for (int step = 0; step < merges(); ++step) {
      merge(step, comm_.receive(values.size(), comm_.rank() + (1 << step)));
    }
    if (place_ > 0) comm_.send(values, reduction_parent());
  }

  /// `reduce` backwards. `split(step)` updates `values` and returns the span for that peer.
  template <class Split>
  void scatter(std::span<double> values, Split split) const {
    if (place_ > 0) {
      std::ranges::copy(comm_.receive(values.size(), reduction_parent()), values.begin());
    }
    for (int step = merges() - 1; step >= 0; --step) {
      comm_.send(split(step), comm_.rank() + (1 << step));
    }
  }

  /// Copies the first member's values to all.
  void broadcast(std::span<double> values) const {
    scatter(values, [&](int /*step*/) { return values; });
  }

 private:
  [[nodiscard]] int reduction_parent() const { return ranks_.first + (place_ & (place_ - 1)); }

  const Communicator& comm_;
  RankRange ranks_;
  int place_;
};

}  // namespace bqbench
