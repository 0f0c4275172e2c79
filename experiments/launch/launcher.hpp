#pragma once

#include <optional>
#include <string>
#include <vector>

#include "experiments/launch/mpi_session.hpp"
#include "experiments/launch/slurm.hpp"
#include "experiments/launch/supervision.hpp"
#include "experiments/system/plain_file.hpp"

namespace bqbench {

/// Where a job runs.
struct Placement {
  int ranks = 1;
  std::string platform = {};          ///< a SimGrid file; empty for real ranks
  bool calls_mpi = false;             ///< even on one rank
  std::string blas_kernel = {};       ///< for OPENBLAS_CORETYPE; empty to leave it alone
  std::string callgrind_folder = {};  ///< for its dumps, if one local rank is to run under it

  [[nodiscard]] bool simulated() const { return !platform.empty(); }
};

/// The values of --launcher and --hostfile.
struct LaunchOptions {
  std::string launcher;
  std::string hostfile;
};

/// Gets jobs done: each by a fresh worker, or, under mpirun or srun, by the ranks that exist.
class Launcher {
 public:
  /// `given_ranks` is the number that an outside launcher started, or 0. If MPI has joined them,
  /// this is rank 0 of `session`, and the others `serve`.
  Launcher(LaunchOptions options, int given_ranks, const MpiSession* session);

  [[nodiscard]] int given_ranks() const { return given_ranks_; }
  /// Whether jobs run on this host alone, so that its cores and memory are the limit.
  [[nodiscard]] bool local() const;
  /// Those that ranks may use; 0 if only a run can tell.
  [[nodiscard]] int cores() const;
  /// Why so many ranks would have to share cores; empty if they would not, or if only a run can
  /// tell.
  [[nodiscard]] std::string lack_of_cores(int ranks) const;

  /// The machine that real ranks run on, for a sweep on up to so many. Where that is not this one,
  /// a tiny launch finds it out, and a launcher that cannot do that is an InputError.
  [[nodiscard]] Context context(const std::string& command_line, int most_ranks) const;

  /// The words that give another bqbench the same options.
  [[nodiscard]] std::vector<std::string> option_words() const;

  /// Returns the task's answer. Throws InputError as the task did, or WorkerFailure.
  /// A worker that reports nothing for `silence_limit` seconds has hung; 0 sets no limit.
  template <class Work>
  [[nodiscard]] auto run(const Work& job, const Placement& placement, double silence_limit) const {
    using Result = decltype(perform(job, std::declval<Worker>()));
    return std::get<Result>(answer_to(job, placement, silence_limit));
  }

 private:
  /// One way to start ranks on other hosts.
  struct Route {
    std::vector<std::string> words;  ///< a template; empty for our own mpiexec
    std::string plugin = {};         ///< srun's for MPI
  };

  [[nodiscard]] Answer answer_to(const Task& task, const Placement& placement,
                                 double silence_limit) const;
  [[nodiscard]] Program worker_program(std::optional<Task> task, const Placement& placement) const;
  [[nodiscard]] std::vector<std::string> start_words(int ranks) const;
  /// Drops routes until one works.
  void find_route(int ranks) const;

  LaunchOptions options_;
  std::optional<PlainFile> hostfile_;
  int given_ranks_;
  const MpiSession* session_;
  Allocation allocation_;
  mutable std::vector<Route> routes_;  // the first is in use; none on this host alone
  mutable int ranks_tried_ = 0;
  mutable Context remote_context_;
};

}  // namespace bqbench
