#pragma once

#include <cstdint>

#include "solvers/parallel/communicator.hpp"

namespace bqbench {

/// What has reached one rank. MPI's own collectives count as one message, however MPI routes
/// them, but a gather as one from each other rank.
struct Traffic {
  std::uint64_t messages = 0;
  std::uint64_t bytes = 0;
};

/// Since the communicator was made.
Traffic traffic_of(const Communicator& comm);

}  // namespace bqbench
