#pragma once

#include <cstdint>

#include "solvers/parallel/communicator.hpp"

namespace bqbench {

/// What has reached one rank. MPI's own collectives count as one message, however MPI routes
/// them, but a gather as one from each other rank.
struct Traffic {
  std::uint64_t messages = 0;
  std::uint64_t bytes = 0;
  std::uint64_t collectives = 0;  ///< those of the communicator, and the sums of a team
};

/// Since the communicator was made.
Traffic traffic_of(const Communicator& comm);
/// Counts a collective that is built on sends.
void note_collective(const Communicator& comm);

/// Hears when a rank enters and leaves MPI.
class MessageObserver {
 public:
  virtual ~MessageObserver() = default;
  virtual void wait_begins() = 0;
  /// `all_ranks_met` after a call that no rank can leave before all have entered it.
  virtual void wait_ends(bool all_ranks_met) = 0;
};

/// For this communicator and its copies. Null ends it.
void observe_messages(const Communicator& comm, MessageObserver* observer);

}  // namespace bqbench
