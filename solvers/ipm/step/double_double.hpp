#pragma once

#include <cmath>

namespace bqbench::ipm {

/// The sum of two doubles, which carries about 32 digits. T. J. Dekker, "A floating-point technique
/// for extending the available precision", 1971.
struct DoubleDouble {
  double high = 0;
  double low = 0;

  static DoubleDouble exact_sum(double a, double b) {
    const double sum = a + b;
    const double from_b = sum - a;
    return {sum, (a - (sum - from_b)) + (b - from_b)};
  }

  friend DoubleDouble operator-(DoubleDouble a) { return {-a.high, -a.low}; }
  friend DoubleDouble operator+(DoubleDouble a, DoubleDouble b) {
    const DoubleDouble sum = exact_sum(a.high, b.high);
    return exact_sum(sum.high, sum.low + (a.low + b.low));
  }
  friend DoubleDouble operator-(DoubleDouble a, DoubleDouble b) { return a + -b; }
  friend DoubleDouble operator*(DoubleDouble a, DoubleDouble b) {
    const double product = a.high * b.high;
    const double error = std::fma(a.high, b.high, -product) + (a.high * b.low + a.low * b.high);
    return {product + error, error - ((product + error) - product)};
  }
  friend DoubleDouble operator/(DoubleDouble a, DoubleDouble b) {
    const double first = a.high / b.high;
    return exact_sum(first, (a - b * DoubleDouble{first}).high / b.high);
  }
};

}  // namespace bqbench::ipm
