#pragma once

#include <map>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "experiments/worker/calibrate.hpp"
#include "experiments/worker/count.hpp"
#include "experiments/worker/examine.hpp"
#include "experiments/worker/measure.hpp"
#include "experiments/worker/solve.hpp"

// A job goes to a worker as one word of its command line, and the answers come back as lines of
// its standard output. So ranks on other hosts need no shared folder.

namespace bqbench {

using Task = std::variant<MeasureJob, SolveJob, ExamineJob, CalibrateJob, CountJob>;
using Answer = std::variant<Record, Solve, Examination, Calibration, CountedAnswers>;

struct Job {
  std::optional<Task> task = {};  ///< without one, the worker replies with its context
  std::map<std::string, std::string> environment = {};  ///< which not every launcher forwards
  std::vector<std::string> plugins = {};
  int ranks = 1;
  bool needs_mpi = false;
  bool launched = false;  ///< by mpiexec or the like

  void fields(Fields& io);
};

struct Reply {
  std::optional<Answer> answer = {};
  std::optional<Context> context = {};
  std::string input_error = {};  ///< in place of an answer
  std::string failure = {};      ///< likewise, if the input is not at fault

  void fields(Fields& io);
};

/// Does the task. An InputError goes into the reply.
Reply reply_to(const Task& task, const Worker& worker);

/// Packed, since a word has at most 128 KiB, and in hexadecimal, which passes through any
/// launcher's quoting.
std::string encode_job(const Job& job);
Job decode_job(std::string_view word);

/// Says that the launcher has started this process, whatever its rank.
void send_start();
/// On rank 0, these write to standard output.
void send_progress(const Communicator& comm, std::string_view line);
void send_reply(const Communicator& comm, const Reply& reply);

/// Makes sense of a worker's output.
class Listener {
 public:
  /// Returns the line of progress that this line holds, if any.
  std::string_view hear(std::string_view line);
  [[nodiscard]] bool started() const { return started_; }
  /// Empty unless a whole one came.
  [[nodiscard]] std::optional<Reply> reply() const;

 private:
  bool started_ = false;
  std::map<std::size_t, std::string> pieces_;
};

}  // namespace bqbench
