#pragma once

namespace bqbench {

/// How mpirun, srun or the like started this process, as their variables tell.
struct Origin {
  int rank = 0;
  int ranks = 0;          ///< how many copies of the command run; 0 if unknown, or if it runs alone
  bool joinable = false;  ///< MPI_Init would join this process with other copies
};

/// A shell in a terminal of `srun --pty` has the variables too, but its commands run alone.
Origin find_origin();

/// Removes those variables, so that a process that we start is not taken for this one.
void forget_origin();

}  // namespace bqbench
