#pragma once

#include <map>
#include <string>
#include <vector>

// What differs between Open MPI 4, Open MPI 5 and MPICH with its relatives.

namespace bqbench {

std::string mpi_version();
bool is_open_mpi();

/// Settings for ranks that all run on this host: shared memory and loopback only. Leaves out what
/// the user has set.
std::map<std::string, std::string> local_mpi_environment();

/// The words that start ranks on this host, on a core each if there are enough.
std::vector<std::string> local_mpiexec(int ranks);

/// The sum of the lines "HOST slots=N", or MPICH's "HOST:N". 0 if some line states no count.
int hostfile_slots(const std::string& hostfile);

/// The words that fill one host after another, a rank to a core. Without a file, mpiexec takes the
/// hosts of the batch job.
std::vector<std::string> remote_mpiexec(int ranks, const std::string& hostfile);

}  // namespace bqbench
