// No part of the program. gate_builds.py patches these into a copy of the source, where a variable
// of the environment turns each on.

#pragma once

#include <algorithm>
#include <cstdlib>

#include "solvers/parallel/team.hpp"

namespace bqbench::faults {

/// With SUM_ON_ONE_RANK, every member of a team sends to the first, which adds up and answers each.
inline bool sum_on_one_rank(const Communicator& comm, RankRange team, std::span<double> values) {
  if (team.count == 1 || std::getenv("SUM_ON_ONE_RANK") == nullptr) return false;
  if (comm.rank() != team.first) {
    comm.send(values, team.first);
    std::ranges::copy(comm.receive(values.size(), team.first), values.begin());
    return true;
  }
  for (int other = 1; other < team.count; ++other) {
    const std::span<const double> more = comm.receive(values.size(), team.first + other);
    for (std::size_t i = 0; i < values.size(); ++i) values[i] += more[i];
  }
  for (int other = 1; other < team.count; ++other) comm.send(values, team.first + other);
  return true;
}

/// Takes only the share STEP_SHARE of an interior-point step.
template <class Steps>
void shorten(Steps& steps) {
  const char* share = std::getenv("STEP_SHARE");
  if (share == nullptr) return;
  steps.primal *= std::strtod(share, nullptr);
  steps.dual *= std::strtod(share, nullptr);
}

}  // namespace bqbench::faults
