#include "experiments/launch/worker_process.hpp"

#include <fmt/core.h>
#include <sys/prctl.h>

#include <csignal>
#include <optional>

#include "experiments/launch/plugins.hpp"
#include "experiments/system/host.hpp"

namespace bqbench {

Reply do_task(const Task& task, const MpiSession* session,
              const std::function<void(std::string_view)>& report) {
  const Communicator comm = session != nullptr ? session->world() : Communicator();
  const bool crowded = session != nullptr ? session->oversubscribed() : oversubscribes(1);
  const Worker worker{comm, program_backends(), crowded ? Mode::oversubscribed : Mode::measured,
                      steady_seconds, [&](std::string_view line) {
                        if (comm.rank() == 0) report(line);
                      }};
  reset_peak_rss();
  try {
    return reply_to(task, worker);
  } catch (const std::exception& error) {
    const bool no_memory = dynamic_cast<const std::bad_alloc*>(&error) != nullptr;
    const std::string cause =
        no_memory ? "out of memory within " + memory_limit().describe() : error.what();
    if (comm.size() == 1) return {.failure = cause};
    // The other ranks may be waiting for this one.
    fmt::print(stderr, "rank {}: {}\n", comm.rank(), cause);
    MpiSession::abort();
  }
}

int worker_main(std::string_view encoded_job) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  const Job job = decode_job(encoded_job);
  add_plugins(job.plugins);
  std::optional<MpiSession> session;
  if (job.needs_mpi) session.emplace();
  const Communicator comm = session ? session->world() : Communicator();
  const auto report = [&](std::string_view line) { send_progress(comm, line); };
  // A launcher of another MPI's starts lone ranks, whose times must not pass for parallel ones.
  send_reply(comm, comm.size() == job.ranks
                       ? do_task(job.task, session ? &*session : nullptr, report)
                       : Reply{.failure = fmt::format("the launcher gave MPI {} ranks, not {}",
                                                      comm.size(), job.ranks)});
  return 0;
}

}  // namespace bqbench
