#include "experiments/launch/supervision.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "experiments/launch/slurm.hpp"
#include "experiments/system/host.hpp"
#include "experiments/system/interrupts.hpp"
#include "generators/text/words.hpp"

namespace bqbench {
namespace {

bool tells_of_a_queue(std::string_view line) {
  const std::string text = lower_case(line);
  return std::ranges::any_of(std::array{"queued", "waiting for", "retrying", "pending"},
                             [&](const char* word) { return text.find(word) != text.npos; });
}

}  // namespace

void show_progress(std::string_view line) {
  // A log that cannot be written must not cost the result, so errors pass.
  if (!line.empty()) std::fputs(fmt::format("{}\n", line).c_str(), stderr);
}

Reply supervise(Program program, double silence_limit) {
  Listener listener;
  bool queued = is_srun(program.words);  // it waits for a minute before it says so
  program.silence_limit = silence_limit;
  program.on_line = [&](std::string_view line) { show_progress(listener.hear(line)); };
  std::string cause;
  program.on_error_line = [&](std::string_view line) {
    const std::size_t at = line.find(kRankFailure);
    if (cause.empty() && at != line.npos) cause = line.substr(at);
    if (listener.started() || !tells_of_a_queue(line)) return;
    queued = true;
    show_progress(printable(line));
  };
  program.is_waiting = [&] { return queued && !listener.started(); };
  Wish wish = Wish::go_on;
  program.watch = [&](int /*id*/) {
    if (interrupt_count() == 0) return wish;
    if (wish == Wish::go_on)
      show_progress("Stopping after this step. A second signal ends at once.");
    return wish = interrupt_count() == 1 && !program.is_waiting() ? Wish::wrap_up : Wish::end;
  };
  const WorkerWatch watch;
  Ending ending = run_program(program);
  if (wish == Wish::end) throw WorkerFailure("ended by a signal, with nothing written");
  // The launcher's own words may come first, and be long.
  if (!cause.empty()) ending.errors = cause;
  const std::optional<Reply> reply = listener.reply();
  if (ending.status == 0 && reply) return *reply;
  const std::string how = "the worker " + ending.describe();
  if (!ending.hung) throw WorkerFailure(ending.status == 0 ? how + ", and gave no answer" : how);
  throw SilentWorker(
      fmt::format("{}; it was silent for {} (see --timeout)", how, format_seconds(silence_limit)));
}

}  // namespace bqbench
