#pragma once

// SIGINT and SIGTERM as requests to end in good order. The command catches them, and tells its
// worker through standard input, which every launcher passes on to rank 0.

namespace bqbench {

/// For the command. A first signal is only counted. A second one ends the process, unless a
/// `WorkerWatch` exists, whose owner then has to end the worker first.
void catch_interrupts();

struct WorkerWatch {
  WorkerWatch();
  WorkerWatch(const WorkerWatch&) = delete;
  WorkerWatch& operator=(const WorkerWatch&) = delete;
  ~WorkerWatch();
};

/// For a process that solves; call it before any thread starts. The signals are blocked and not
/// caught, since METIS sets its own handler for SIGTERM. With `heed_input`, anything on standard
/// input counts as a signal.
void hold_interrupts(bool heed_input);
/// Gives the signals their usual effect, if the parent had blocked them.
void release_interrupts();

/// How many requests have come, up to two.
int interrupt_count();

}  // namespace bqbench
