#pragma once

#include <array>
#include <cstddef>

#include "solvers/parallel/communicator.hpp"

namespace bqbench {

/// Sums and maxima over all ranks, which travel in one collective.
struct Tally {
  static constexpr std::size_t kMost = 8;

  std::array<double, kMost> sums = {};
  std::array<double, kMost> maxima = {};

  /// Leaves the results on every rank. Collective.
  void combine(const Communicator& comm);
};

}  // namespace bqbench
