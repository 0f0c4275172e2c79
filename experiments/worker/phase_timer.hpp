#pragma once

#include <array>
#include <utility>

#include "experiments/worker/worker.hpp"

namespace bqbench {

/// Times phases, and within them the activities that a BQ back-end announces.
class PhaseTimer final : public ActivityObserver {
 public:
  explicit PhaseTimer(const Worker& worker) : worker_(worker) {}

  void begin(Activity activity) override {
    heard_ = true;
    if (activity != current_) turn_to(activity);
  }

  /// This rank's seconds, from a common start.
  template <class Phase>
  double time(Phase phase) {
    worker_.counted != nullptr ? worker_.counted->align() : worker_.comm.barrier();
    current_ = Activity::compute;
    const double start = since_ = worker_.now();
    phase();
    turn_to(Activity::compute);
    return since_ - start;
  }

  /// Seconds by activity since the last call.
  std::array<double, 3> take_activities() { return std::exchange(activities_, {}); }
  [[nodiscard]] bool heard() const { return heard_; }

 private:
  void turn_to(Activity activity) {
    const double now = worker_.now();
    activities_[static_cast<int>(current_)] += now - std::exchange(since_, now);
    current_ = activity;
  }

  const Worker& worker_;
  std::array<double, 3> activities_{};
  Activity current_ = Activity::compute;
  double since_ = 0;
  bool heard_ = false;
};

/// Passes the activities on to a timer, and charges the stated work to a counted clock.
class WorkCharger final : public WorkObserver {
 public:
  WorkCharger(PhaseTimer& timer, CountedClock* clock) : timer_(timer), clock_(clock) {}

  void begin(Activity activity) override {
    computing_ = activity != Activity::communication;
    timer_.begin(activity);
  }

  void count(const NodeWork& work) override {
    stated_ |= computing_;
    clock_->charge(work);
  }

  /// Whether the back-end has stated any work of its own. The sweep states that of the messages.
  [[nodiscard]] bool stated() const { return stated_; }

 private:
  PhaseTimer& timer_;
  CountedClock* clock_;
  bool computing_ = true;
  bool stated_ = false;
};

}  // namespace bqbench
