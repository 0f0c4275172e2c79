#include "experiments/launch/worker_process.hpp"

#include <fmt/format.h>
#include <sys/prctl.h>

#include <chrono>
#include <csignal>
#include <optional>
#include <thread>

#include "experiments/launch/context.hpp"
#include "experiments/launch/plugins.hpp"
#include "experiments/launch/python_plugin.hpp"
#include "experiments/launch/supervision.hpp"
#include "experiments/system/host.hpp"
#include "experiments/system/interrupts.hpp"
#include "experiments/system/process.hpp"

namespace bqbench {

Reply do_task(const Task& task, const MpiSession* session,
              const std::function<void(std::string_view)>& report) {
  const Communicator comm = session != nullptr ? session->world() : Communicator();
  const Seating seating = seating_of(comm);
  const Worker worker{comm, program_backends(),
                      seating.oversubscribed ? Mode::oversubscribed : Mode::measured,
                      steady_seconds, [&](std::string_view line) {
                        if (comm.rank() == 0) report(line);
                      }};
  reset_peak_rss();
  try {
    const auto prepare = [](const auto& job) {
      if constexpr (requires { job.backend; }) prepare_python_backend(job.backend);
    };
    std::visit(prepare, task);
    Reply reply = reply_to(task, worker);
    const auto note_seats = [&](auto& answer) {
      if constexpr (requires { answer.id.seats; }) answer.id.seats = seating.seats;
    };
    if (reply.answer) std::visit(note_seats, *reply.answer);
    return reply;
  } catch (const std::exception& error) {
    const bool no_memory = dynamic_cast<const std::bad_alloc*>(&error) != nullptr;
    const std::string cause =
        no_memory ? "out of memory within " + memory_limit().describe() : error.what();
    if (comm.size() == 1) return {.failure = cause};
    // The other ranks may be waiting for this one.
    fmt::print(stderr, "{}{}: {}\n", kRankFailure, comm.rank(), cause);
    // A launcher that hears of the abort may drop the output that it has not yet passed on.
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
    MpiSession::abort();
  }
}

int serve(const MpiSession& session) {
  while (true) {
    std::string text;
    session.world().broadcast(text, 0);
    if (text.size() == 1) return text[0] - '0';
    const Job job = decode_job(text);
    add_plugins(job.plugins);
    do_task(job.task.value(), &session, [](std::string_view) {});
  }
}

void dismiss(const MpiSession& session, int status) {
  std::string text = std::to_string(status);
  session.world().broadcast(text, 0);
}

int worker_main(char** argv) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  const Job job = decode_job(argv[2]);
  const bool solves = job.task && std::holds_alternative<SolveJob>(*job.task);
  solves ? hold_interrupts(/*heed_input=*/true) : release_interrupts();
  restart_with(job.environment, argv);
  send_start();
  add_plugins(job.plugins);
  std::optional<MpiSession> session;
  if (job.needs_mpi) session.emplace(!job.launched);
  const Communicator comm = session ? session->world() : Communicator();
  Reply reply;
  if (comm.size() != job.ranks) {
    // A launcher of another MPI's starts lone ranks, whose times must not pass for parallel ones.
    reply.failure = fmt::format("the launcher gave MPI {} ranks, not {}", comm.size(), job.ranks);
  } else if (job.task) {
    reply = do_task(*job.task, session ? &*session : nullptr,
                    [&](std::string_view line) { send_progress(comm, line); });
  } else if (comm.sum(1) == job.ranks) {
    reply.context = current_context("", /*whole_host=*/true);
  }
  send_reply(comm, reply);
  return 0;
}

}  // namespace bqbench
