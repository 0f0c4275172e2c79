#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "experiments/worker/calibrate.hpp"

namespace bqbench {

/// What the counted clock charges one back-end on this machine.
struct BackendRates {
  std::string backend;
  NodeWork seconds_per;  ///< call, flop and byte
  std::string blocks;    ///< that they were fitted to
  double worst_error = 0;
};

/// Fits the rates of each back-end whose work was counted to its fastest rounds, by least squares
/// of the relative error. No flop is faster than the peak.
std::vector<BackendRates> fit_rates(const Calibration& calibration);

/// A SimGrid file of one node with these rates.
std::string host_platform_text(const Calibration& calibration,
                               const std::vector<BackendRates>& rates);
inline constexpr std::string_view kHostPlatformOpening =
    "<?xml version=\"1.0\"?>\n<!-- Written by bqbench calibrate, which replaces this file -->\n";

}  // namespace bqbench
