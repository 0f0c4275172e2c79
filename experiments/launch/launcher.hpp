#pragma once

#include <stdexcept>
#include <string>
#include <vector>

#include "experiments/launch/mpi_session.hpp"
#include "experiments/system/process.hpp"
#include "experiments/worker/protocol.hpp"

namespace bqbench {

/// Where a job runs.
struct Placement {
  int ranks = 1;
  std::string platform = {};     ///< a SimGrid file; empty for real ranks
  bool calls_mpi = false;        ///< even on one rank
  std::string blas_kernel = {};  ///< for OPENBLAS_CORETYPE; empty to leave it alone

  [[nodiscard]] bool simulated() const { return !platform.empty(); }
};

/// A worker died, hung, or met an error that is not the input's.
class WorkerFailure : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The values of --launcher and --hostfile.
struct LaunchOptions {
  std::string launcher;
  std::string hostfile;
};

/// Gets jobs done: each by a fresh worker, or, under mpirun or srun, by the ranks that exist.
class Launcher {
 public:
  /// `session` is null unless an outside launcher started the program. Then this is rank 0, and
  /// the other ranks are in `serve`.
  Launcher(LaunchOptions options, const MpiSession* session);

  /// The number of ranks from an outside launcher, or 0.
  [[nodiscard]] int given_ranks() const;
  /// Whether jobs run on this host alone, so that its cores and memory are the limit.
  [[nodiscard]] bool local() const;

  /// The words that give another bqbench the same options.
  [[nodiscard]] std::vector<std::string> option_words() const;

  /// Returns the task's answer. Throws InputError as the task did, or WorkerFailure.
  /// A worker that reports nothing for `silence_limit` seconds has hung; 0 sets no limit.
  template <class Work>
  [[nodiscard]] auto run(const Work& job, const Placement& placement, double silence_limit) const {
    using Result = decltype(perform(job, std::declval<Worker>()));
    return std::get<Result>(answer_to(job, placement, silence_limit));
  }

  /// Does rank 0's jobs until it calls `dismiss`, and returns the exit status given there.
  static int serve(const MpiSession& session);
  static void dismiss(const MpiSession& session, int status);

 private:
  [[nodiscard]] Answer answer_to(const Task& task, const Placement& placement,
                                 double silence_limit) const;
  [[nodiscard]] Program worker_program(const Job& job, const Placement& placement) const;

  const MpiSession* session_;
  LaunchOptions options_;
  std::vector<std::string> template_;
};

}  // namespace bqbench
