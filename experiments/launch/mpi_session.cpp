#include "experiments/launch/mpi_session.hpp"

#include <cblas.h>
#include <fmt/format.h>
#include <fmt/ranges.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <fstream>

#include "experiments/launch/mpiexec.hpp"
#include "experiments/system/host.hpp"
#include "experiments/system/process.hpp"
#include "solvers/parallel/mpi.hpp"

namespace bqbench {
namespace {

/// A seat as bytes. Slurm's nodes, and containers, may share one machine under several names.
struct PackedSeat {
  std::array<char, 64> machine{};
  std::array<char, 256> host{};
  std::array<char, 64> blas_kernel{};
  cpu_set_t cpus = allowed_cpus();
};

PackedSeat own_seat() {
  PackedSeat seat;
  gethostname(seat.host.data(), seat.host.size() - 1);
  std::ifstream("/proc/sys/kernel/random/boot_id")
      .read(seat.machine.data(), seat.machine.size() - 1);
  if (seat.machine[0] == 0)
    std::copy_n(seat.host.begin(), seat.machine.size(), seat.machine.begin());
  if (const std::string node = variable("SLURMD_NODENAME"); !node.empty()) {
    seat.host = {};
    node.copy(seat.host.data(), seat.host.size() - 1);
  }
  std::string_view(openblas_get_corename())
      .copy(seat.blas_kernel.data(), seat.blas_kernel.size() - 1);
  return seat;
}

/// "0-3,8"
std::string cpu_list(const cpu_set_t& cpus) {
  std::vector<std::string> ranges;
  for (int cpu = 0; cpu < CPU_SETSIZE; ++cpu) {
    if (!CPU_ISSET(cpu, &cpus)) continue;
    const int first = cpu;
    while (cpu + 1 < CPU_SETSIZE && CPU_ISSET(cpu + 1, &cpus)) ++cpu;
    ranges.push_back(cpu > first ? fmt::format("{}-{}", first, cpu) : std::to_string(cpu));
  }
  return fmt::format("{}", fmt::join(ranges, ","));
}

/// Whether this rank's cores, or those of all ranks on its machine, are too few for their ranks.
bool is_crowded(const PackedSeat& own, const std::vector<PackedSeat>& all) {
  cpu_set_t used = own.cpus;
  int neighbours = 0;
  int within_own = 0;
  for (const PackedSeat& other : all) {
    if (other.machine != own.machine) continue;
    cpu_set_t both;
    CPU_OR(&both, &own.cpus, &other.cpus);
    CPU_OR(&used, &used, &other.cpus);
    ++neighbours;
    within_own += CPU_EQUAL(&both, &own.cpus) ? 1 : 0;
  }
  return oversubscribes(neighbours, used) || oversubscribes(within_own, own.cpus);
}

}  // namespace

Seating seating_of(const Communicator& comm) {
  const PackedSeat own = own_seat();
  std::vector<PackedSeat> all(comm.size(), own);
  if (comm.size() > 1) {
    MPI_Allgather(&own, sizeof(own), MPI_BYTE, all.data(), sizeof(own), MPI_BYTE, MPI_COMM_WORLD);
  }
  Seating seating{.seats = {}, .oversubscribed = comm.max(is_crowded(own, all) ? 1.0 : 0.0) > 0};
  for (const PackedSeat& seat : all) {
    seating.seats.push_back({seat.host.data(), cpu_list(seat.cpus), seat.blas_kernel.data()});
  }
  return seating;
}

MpiSession::MpiSession(bool alone) {
  if (alone) {
    for (const auto& [name, value] : local_mpi_environment())
      setenv(name.c_str(), value.c_str(), 0);
  }
  MPI_Init(nullptr, nullptr);
  world_ = from_mpi(MPI_COMM_WORLD);
}

MpiSession::~MpiSession() {
  world_ = {};
  MPI_Finalize();
}

void MpiSession::abort() {
  MPI_Abort(MPI_COMM_WORLD, 1);
  std::abort();
}

}  // namespace bqbench
