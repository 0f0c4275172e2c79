#pragma once

#include <algorithm>

#include "solvers/ipm/iteration.hpp"

namespace bqbench::ipm {

/// The proximal terms: rho is added to D^-1 and delta to A D A^T, in units that the starting point
/// gives. Too little spoils the factorization; too much holds back x or y, and so a residual.
class Regularization {
 public:
  static constexpr double kUsual = 1e-12;

  [[nodiscard]] double rho() const { return rho_; }
  [[nodiscard]] double delta() const { return delta_; }
  [[nodiscard]] bool can_rise() const { return rho_ < kMost; }

  /// A lost digit comes of a large D, which rho caps; a breakdown may come of dependent rows too.
  void raise(bool after_breakdown) {
    rho_ *= kRise;
    if (after_breakdown || delta_ < kUsual) delta_ *= kRise;
  }

  /// After the step of `taken`, which led to `reached`.
  void relax(const Iteration& taken, const Iteration& reached) {
    if (taken.refinements > kEasyRefinements) return;
    const auto lower = [](double& value, double before, double step, double after) {
      const bool held_back = after > (1 - step / 2) * before + kRounding;
      if (held_back || value > kUsual) value = std::max(kLeast, value / kFall);
    };
    lower(rho_, taken.dual_residual, taken.dual_step, reached.dual_residual);
    lower(delta_, taken.primal_residual, taken.primal_step, reached.primal_residual);
  }

 private:
  static constexpr double kLeast = 1e-15;
  static constexpr double kMost = 1e-5;
  static constexpr double kRise = 30;
  static constexpr double kFall = 5;
  static constexpr double kRounding = 1e-14;
  static constexpr int kEasyRefinements = 2;

  double rho_ = kUsual;
  double delta_ = kUsual;
};

}  // namespace bqbench::ipm
