#pragma once

#include <algorithm>

namespace bqbench::ipm {

/// A proximal term: rho is added to D^-1, or delta to A D A^T, in units that the starting point
/// gives. Too little spoils the factorization. Too much holds back x or y, and so a residual.
class ProximalTerm {
 public:
  explicit ProximalTerm(double usual) : usual_(usual), value_(usual) {}

  [[nodiscard]] double value() const { return value_; }
  [[nodiscard]] bool can_rise() const { return value_ < kMost; }
  [[nodiscard]] bool is_below_usual() const { return value_ < usual_; }

  void raise() {
    value_ *= kRise;
    fall_ = kFirstFall;
  }

  /// The start says little of the sizes at the optimum, so the term falls ever faster for as long
  /// as it holds a residual back.
  void relax(bool holds_back) {
    if (holds_back || value_ > usual_) value_ = std::max(kLeast * usual_, value_ / fall_);
    fall_ = holds_back ? std::min(kFastestFall, fall_ * fall_) : kFirstFall;
  }

 private:
  static constexpr double kLeast = 1e-20;  // of the usual
  static constexpr double kMost = 1e-5;
  static constexpr double kRise = 30;
  static constexpr double kFirstFall = 5;
  static constexpr double kFastestFall = 1e3;

  double usual_;
  double value_;
  double fall_ = kFirstFall;
};

struct Regularization {
  static constexpr double kUsual = 1e-12;

  explicit Regularization(bool precise = false)
      : rho(precise ? kUsual * kUsual : kUsual), delta(rho) {}

  /// A lost digit comes of a large D, which rho caps; a breakdown may come of dependent rows too.
  void raise(bool after_breakdown) {
    rho.raise();
    if (after_breakdown || delta.is_below_usual()) delta.raise();
  }

  ProximalTerm rho;
  ProximalTerm delta;
};

}  // namespace bqbench::ipm
