// The worker on SimGrid's SMPI: bqbench-simulator PLATFORM RANKS JOB.
//
// Every rank is a coroutine of this process and runs the real code. It is charged for the work that
// it states, or for the host's time; its messages cross the modelled network. This main stands in
// for smpirun, a shell script that splits paths at spaces and needs a list of the platform's hosts.

#include <fmt/format.h>
#include <sys/prctl.h>

#include <csignal>
#include <simgrid/s4u/Actor.hpp>
#include <simgrid/s4u/Barrier.hpp>
#include <xbt/config.hpp>

#include "experiments/simulator/platform.hpp"
#include "experiments/worker/protocol.hpp"
#include "solvers/model/errors.hpp"
#include "solvers/parallel/mpi.hpp"

// It needs the macros of the headers above.
#include <simgrid/version.h>

namespace bqbench {
namespace {

namespace s4u = simgrid::s4u;

constexpr const char* kApplication = "bqbench";
constexpr const char* kPrecision =
    SIMGRID_VERSION >= 33400 ? "precision/timing:1e-10" : "surf/precision:1e-10";

/// All ranks share one.
class PlatformClock final : public CountedClock {
 public:
  PlatformClock(Platform& platform, int ranks)
      : platform_(platform), barrier_(s4u::Barrier::create(ranks)) {}

  void charge(const NodeWork& work) override {
    s4u::this_actor::execute(platform_.peak_flops_for(work));
  }
  void align() override { barrier_->wait(); }
  void vary(const std::string& parameter, double factor) override {
    between_passes([&] { platform_.vary(parameter, factor); });
  }
  void use_network(double latency, double bandwidth) override {
    between_passes([&] { platform_.set_network(latency, bandwidth); });
  }

 private:
  void between_passes(const std::function<void()>& change) {
    int rank = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    align();
    if (rank == 0) change();
    align();
  }

  Platform& platform_;
  s4u::BarrierPtr barrier_;
};

void run_rank(const MeasureJob& job, const Registry& backends, CountedClock* counted,
              Reply& reply) {
  MPI_Init(nullptr, nullptr);
  {
    const Communicator comm = from_mpi(MPI_COMM_WORLD);
    const Worker worker{comm, backends, Mode::simulated,
                        // MPI_Wtime itself takes simulated time.
                        counted != nullptr ? s4u::Engine::get_clock : MPI_Wtime,
                        [&](std::string_view line) { send_progress(comm, line); }, counted};
    Reply own = reply_to(job, worker);
    if (comm.rank() == 0) reply = std::move(own);
  }
  MPI_Finalize();
}

Reply simulate(s4u::Engine& engine, const std::string& file, int ranks, const MeasureJob& job) {
  Platform platform(engine, file, job.clock, job.backend);
  const std::vector<s4u::Host*> hosts = platform.place(ranks);
  const PlatformInfo description = platform.describe();
  if (hosts.empty()) {
    return {Record{.id = {job.backend, ranks, job.split, describe(job.instance), Mode::simulated,
                          description, job.clock},
                   .reason = fmt::format("{} ranks need more than the platform's {} cores", ranks,
                                         platform.cores())}};
  }
  SMPI_init();
  SMPI_app_instance_register(kApplication, nullptr, ranks);
  const Registry backends = builtin_backends();
  PlatformClock clock(platform, ranks);
  CountedClock* counted = job.clock == ClockKind::counted ? &clock : nullptr;
  Reply reply{.failure = "the simulated ranks did not finish"};
  for (int rank = 0; rank < ranks; ++rank) {
    const s4u::ActorPtr actor = s4u::Actor::init(std::to_string(rank), hosts[rank]);
    actor->set_property("instance_id", kApplication);
    actor->set_property("rank", std::to_string(rank));
    actor->start([&] { run_rank(job, backends, counted, reply); });
  }
  engine.run();
  SMPI_finalize();
  if (reply.answer) std::get<Record>(*reply.answer).id.platform = description;
  return reply;
}

Reply simulator_reply(const std::vector<std::string>& arguments) {
  if (arguments.size() != 3) throw InputError("bqbench starts the simulator itself");
  xbt_log_control_set("root.threshold:error");
  s4u::Engine engine(kApplication);
  smpi_init_options();
  // Latency and bandwidth as the platform states them, without factors fitted to one TCP network.
  for (const char* setting : {"network/model:CM02", "network/crosstraffic:0", "network/TCP-gamma:0",
                              kPrecision, "smpi/privatization:no"}) {
    simgrid::config::set_parse(setting);
  }
  return simulate(engine, arguments[0], std::stoi(arguments[1]),
                  std::get<MeasureJob>(decode_job(arguments[2]).task.value()));
}

}  // namespace
}  // namespace bqbench

// NOLINTNEXTLINE(bugprone-exception-escape): the runner reports a crash as a failed record
int main(int argc, char** argv) {
  using namespace bqbench;
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  Reply reply;
  try {
    reply = simulator_reply({argv + 1, argv + argc});
  } catch (const InputError& error) {
    reply.input_error = error.what();
  }
  send_reply({}, reply);
}
