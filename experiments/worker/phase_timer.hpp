#pragma once

#include <array>
#include <optional>
#include <utility>

#include "experiments/worker/timeline.hpp"

namespace bqbench {

/// Times phases, and within them the activities that a BQ back-end announces.
class PhaseTimer final : public ActivityObserver {
 public:
  explicit PhaseTimer(const Worker& worker, Timeline* timeline = nullptr)
      : worker_(worker), timeline_(timeline) {}

  void begin(Activity activity) override {
    heard_ = true;
    if (activity != current_) turn_to(activity);
  }

  /// This rank's seconds, from a common start.
  template <class Step>
  double time(Phase phase, Step step) {
    worker_.counted != nullptr ? worker_.counted->align() : worker_.comm.barrier();
    current_ = Activity::compute;
    const double start = since_ = worker_.now();
    phase_ = phase;
    if (!origin_) origin_ = start;
    step();
    turn_to(Activity::compute);
    return since_ - start;
  }

  /// Seconds by activity since the last call.
  std::array<double, 3> take_activities() { return std::exchange(activities_, {}); }
  [[nodiscard]] bool heard() const { return heard_; }

 private:
  void turn_to(Activity activity) {
    const double now = worker_.now();
    if (timeline_ != nullptr && origin_)
      timeline_->add(since_ - *origin_, now - *origin_, phase_, current_);
    activities_[static_cast<int>(current_)] += now - std::exchange(since_, now);
    current_ = activity;
  }

  const Worker& worker_;
  Timeline* timeline_;
  std::optional<double> origin_;
  Phase phase_ = Phase::analyze;
  std::array<double, 3> activities_{};
  Activity current_ = Activity::compute;
  double since_ = 0;
  bool heard_ = false;
};

/// Passes the activities on to a timer, and charges the stated work to a counted clock.
class WorkCharger final : public WorkObserver {
 public:
  WorkCharger(PhaseTimer& timer, CountedClock* clock, std::string backend)
      : timer_(timer), clock_(clock), backend_(std::move(backend)) {}

  void begin(Activity activity) override {
    computing_ = activity != Activity::communication;
    timer_.begin(activity);
  }

  void count(const NodeWork& work) override {
    stated_ |= computing_;
    clock_->wait(clock_->seconds_for(work, backend_));
  }

  /// Whether the back-end has stated any work of its own. The sweep states that of the messages.
  [[nodiscard]] bool stated() const { return stated_; }

 private:
  PhaseTimer& timer_;
  CountedClock* clock_;
  std::string backend_;
  bool computing_ = true;
  bool stated_ = false;
};

}  // namespace bqbench
