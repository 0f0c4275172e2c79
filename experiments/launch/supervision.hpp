#pragma once

#include <stdexcept>

#include "experiments/system/process.hpp"
#include "experiments/worker/protocol.hpp"

namespace bqbench {

/// A worker died, hung, or met an error that is not the input's.
class WorkerFailure : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

class SilentWorker : public WorkerFailure {
 public:
  using WorkerFailure::WorkerFailure;
};

/// With this and its number, a rank starts the line that says why it ends all others.
inline constexpr std::string_view kRankFailure = "error on rank ";

/// On standard error, unless the line is empty.
void show_progress(std::string_view line);

/// Runs a worker, shows its progress, and returns its reply. Throws WorkerFailure, or SilentWorker
/// if it is silent for `silence_limit` seconds; 0 sets no limit. Time in a queue does not count.
Reply supervise(Program program, double silence_limit);

}  // namespace bqbench
