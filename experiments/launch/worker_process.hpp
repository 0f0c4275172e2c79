#pragma once

#include <string_view>

#include "experiments/launch/mpi_session.hpp"
#include "experiments/worker/protocol.hpp"

namespace bqbench {

/// Does a task on real ranks. `session` is null on one rank without MPI.
Reply do_task(const Task& task, const MpiSession* session,
              const std::function<void(std::string_view)>& report);

/// The whole life of `bqbench worker JOB`.
int worker_main(std::string_view encoded_job);

}  // namespace bqbench
