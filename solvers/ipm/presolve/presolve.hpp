#pragma once

#include "solvers/ipm/presolve/reduction.hpp"

namespace bqbench::ipm {

/// The stack of reductions. All functions are collective.
class Presolve {
 public:
  /// What `problem` views must outlive this object. Unless `enabled`, the stack stays empty.
  explicit Presolve(const Problem& problem, bool enabled = true);

  [[nodiscard]] Problem reduced() const;
  /// Frees what `reduced` views, but for its tree.
  void release_reduced() { lp_ = nullptr; }

  /// Turns a solution of the reduced problem into one of the original.
  void undo(std::span<double> x, std::span<double> y) const;

 private:
  mutable RowIndex index_;
  std::unique_ptr<WorkingLp> lp_;
  Reductions stack_;
};

}  // namespace bqbench::ipm
