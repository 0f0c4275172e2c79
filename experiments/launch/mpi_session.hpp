#pragma once

#include <map>
#include <string>

#include "solvers/parallel/communicator.hpp"

namespace bqbench {

/// Whether mpirun, srun or the like started this process.
bool under_launcher();

/// Open MPI's settings for ranks that all run on this host: shared memory and loopback only.
/// Leaves out what the user has set.
std::map<std::string, std::string> local_mpi_environment();

std::string mpi_version();

/// MPI from start to end.
class MpiSession {
 public:
  MpiSession();
  MpiSession(const MpiSession&) = delete;
  MpiSession& operator=(const MpiSession&) = delete;
  ~MpiSession();

  [[nodiscard]] const Communicator& world() const { return world_; }
  /// Whether some host has more ranks than cores for them.
  [[nodiscard]] bool oversubscribed() const { return oversubscribed_; }
  /// Ends all ranks, after a failure that only this one knows of.
  [[noreturn]] static void abort();

 private:
  Communicator world_;
  bool oversubscribed_ = false;
};

}  // namespace bqbench
