#pragma once

#include "experiments/launch/launcher.hpp"

namespace bqbench {

/// Solves in a worker. Throws InputError, also if the back-end cannot take the case or the memory
/// would not suffice, and WorkerFailure. `silence_limit` is the most seconds for one iteration; 0
/// sets no limit.
Solve run_solve(const Launcher& launcher, const SolveJob& job, int ranks, double silence_limit = 0);

}  // namespace bqbench
