#pragma once

#include <vector>

#include "experiments/records/case_id.hpp"
#include "solvers/parallel/communicator.hpp"

namespace bqbench {

/// Where the ranks are.
struct Seating {
  std::vector<Seat> seats;
  bool oversubscribed = false;  ///< some share a core, or a quota throttles them
};

/// Collective.
Seating seating_of(const Communicator& comm);

/// MPI from start to end.
class MpiSession {
 public:
  /// `alone` if no launcher has started this process.
  explicit MpiSession(bool alone);
  MpiSession(const MpiSession&) = delete;
  MpiSession& operator=(const MpiSession&) = delete;
  ~MpiSession();

  [[nodiscard]] const Communicator& world() const { return world_; }
  /// Ends all ranks, after a failure that only this one knows of.
  [[noreturn]] static void abort();

 private:
  Communicator world_;
};

}  // namespace bqbench
