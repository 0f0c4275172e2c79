#pragma once

#include <string_view>

#include "experiments/launch/mpi_session.hpp"
#include "experiments/worker/protocol.hpp"

namespace bqbench {

/// Does a task on real ranks. `session` is null on one rank without MPI.
Reply do_task(const Task& task, const MpiSession* session,
              const std::function<void(std::string_view)>& report);

/// Does the jobs that rank 0 broadcasts, until that is an exit status, and returns it.
int serve(const MpiSession& session);
void dismiss(const MpiSession& session, int status);

/// The whole life of `bqbench worker JOB`.
int worker_main(char** argv);

}  // namespace bqbench
