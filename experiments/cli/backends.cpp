#include <fmt/format.h>

#include "experiments/cli/command.hpp"
#include "experiments/launch/plugins.hpp"
#include "experiments/plan/backends.hpp"
#include "experiments/system/installation.hpp"
#include "experiments/system/table.hpp"
#include "experiments/worker/lp_solver.hpp"

namespace bqbench {
namespace {

int list_backends(const Invocation& /*invocation*/) {
  std::vector<std::vector<std::string>> rows{{"name", "stages", "ranks", "simulation", "method"}};
  for (const BackendInfo& info : program_backends().all()) {
    rows.push_back({info.name, info.max_stages == 0 ? "any" : fmt::format("1-{}", info.max_stages),
                    info.distributed ? "any" : "1", can_simulate(info.name) ? "yes" : "no",
                    info.summary});
  }
  for (const Registry::Missing& missing : program_backends().missing()) {
    rows.push_back({missing.name, "not in this build: " + missing.reason});
  }
  fmt::print("{}", format_table(rows));
  for (const std::string& name : outside_solver_names()) {
    const std::string lack = solver_refusal(name, 1, 1);
    fmt::print("Whole solves {} the outside solver {}{}.\n",
               lack.empty() ? "can also use" : "cannot use", name, lack.empty() ? "" : ": " + lack);
  }
  if (!exists(installation::simulator())) {
    fmt::print("This build cannot simulate: it has no SimGrid (Debian package: libsimgrid-dev).\n");
  }
  return kSuccess;
}

}  // namespace

Command backends_command() {
  return {
      "backends",           "List the back-ends and what each can do", "bqbench backends", "", {},
      list_backends,
      /*takes_ranks=*/false};
}

}  // namespace bqbench
