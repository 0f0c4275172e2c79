#pragma once

#include <algorithm>
#include <cmath>

#include "solvers/ipm/iteration.hpp"
#include "solvers/ipm/problem/problem.hpp"

namespace bqbench::ipm {

/// Scaling moves the residuals by up to about this factor.
inline constexpr double kScalingSlack = 1e3;

/// Watches the iterates for signs that they will not arrive.
class Progress {
 public:
  Progress(const Iteration& start, double constant)
      : constant_(constant), first_size_(objective_size(start) + start.mu) {}

  /// The step of `taken` has led to `state`.
  void note(const Iteration& taken, const Iteration& state, double relative_complementarity,
            double tolerance) {
    ++steps_;
    if (std::min(taken.primal_step, taken.dual_step) > kJammedStep) last_long_step_ = steps_;
    exhausted_ = relative_complementarity < kExhausted ? exhausted_ + 1 : 0;
    primal_.note(state.primal_residual, tolerance, steps_);
    dual_.note(state.dual_residual, tolerance, steps_);
    if (relative_complementarity > tolerance / kScalingSlack) {
      // A remote bound that becomes active throws mu up. Its fall from there is progress.
      if (state.mu > kRunaway * mu_.mark && ++throws_ <= kMostThrows) mu_.mark = state.mu;
      mu_.note(state.mu, 0, steps_);
    }
    ran_away_ = objective_size(state) > kRunaway * first_size_;
  }

  /// The iterates look as if there were no optimum.
  [[nodiscard]] bool in_doubt() const {
    return ran_away_ || steps_ - std::min(primal_.last_good(), dual_.last_good()) >= kDoubtAfter;
  }
  [[nodiscard]] bool stalled() const {
    return steps_ - std::max({primal_.fell, dual_.fell, mu_.fell}) >= kGiveUpAfter ||
           exhausted_ >= kDoubtAfter / 2;
  }
  /// The steps are short while a residual is still large, as when the start was too small.
  [[nodiscard]] bool jammed() const {
    return steps_ - last_long_step_ >= (in_doubt() ? kJammedAfter : kDoubtAfter);
  }

 private:
  /// Iterations without progress that raise doubt, and that end the search.
  static constexpr int kDoubtAfter = 12;
  static constexpr int kGiveUpAfter = 20;
  static constexpr int kMostThrows = 2;
  static constexpr int kJammedAfter = 4;
  static constexpr double kJammedStep = 0.1;
  /// A relative x^T z from which further steps change nothing.
  static constexpr double kExhausted = 1e-30;
  static constexpr double kMarkedFall = 0.8;
  /// Objectives this many times their size at the start are running away.
  static constexpr double kRunaway = 1e6;

  /// The last steps at which a measure fell markedly, and was small enough.
  struct Measure {
    double mark = kInfinity;
    int fell = 0;
    int fine = 0;

    void note(double value, double goal, int step) {
      if (value <= goal) fine = step;
      if (value < kMarkedFall * mark && mark > goal / kScalingSlack) {
        mark = value;
        fell = step;
      }
    }
    [[nodiscard]] int last_good() const { return std::max(fell, fine); }
  };

  [[nodiscard]] double objective_size(const Iteration& state) const {
    return std::abs(state.primal_objective - constant_) +
           std::abs(state.dual_objective - constant_);
  }

  double constant_;
  double first_size_;
  int steps_ = 0;
  int last_long_step_ = 0;
  int throws_ = 0;
  int exhausted_ = 0;
  bool ran_away_ = false;
  Measure primal_;
  Measure dual_;
  Measure mu_;
};

}  // namespace bqbench::ipm
