#pragma once

#include <optional>

namespace bqbench {

/// How the rounds of one kind of case have compared with their forecasts. A forecast can be off by
/// a factor of hundreds for an iterative method or an outside solver, so it says nothing alone.
class Pace {
 public:
  void add(double forecast, double taken) {
    forecast_ += forecast + kSecondsToStart;
    taken_ += taken;
  }
  /// Empty until a round has ended.
  [[nodiscard]] std::optional<double> expect(double forecast) const {
    if (forecast_ == 0) return std::nullopt;
    return (forecast + kSecondsToStart) * taken_ / forecast_;
  }

 private:
  static constexpr double kSecondsToStart = 0.02;

  double forecast_ = 0;
  double taken_ = 0;
};

}  // namespace bqbench
