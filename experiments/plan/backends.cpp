#include "experiments/plan/backends.hpp"

#include <algorithm>

#include "experiments/launch/plugins.hpp"
#include "experiments/worker/lp_solver.hpp"

namespace bqbench {

bool is_backend(const std::string& name) {
  return std::ranges::count(program_backends().all(), name, &BackendInfo::name) > 0;
}

std::vector<std::string> backends_of(const Settings& sweep, const std::string& fallback) {
  const bool solves = sweep.flag("solve");
  const Registry& known = program_backends();  // a plug-in that fails is no fault of --backend
  std::vector<std::string> names;
  for (const std::string& name : sweep.list("backend", {fallback})) {
    if (name == "all") {
      if (solves) names.emplace_back(kAutomaticBackend);
      for (const BackendInfo& info : known.all()) names.push_back(info.name);
    } else {
      names.push_back(sweep.blame("backend", [&] {
        std::string found = solver_info(name).name;
        if (solves || is_backend(found)) return found;
        throw InputError(found + " takes whole solves only; see --solve");
      }));
    }
  }
  return names;
}

BackendInfo solver_info(const std::string& name) {
  return find_lp_solver(program_backends(), name).info;
}

std::string solver_refusal(const std::string& name, int stages, int ranks) {
  const LpSolver solver = find_lp_solver(program_backends(), name);
  return solver.lack.empty() ? solver.info.refusal(stages, ranks) : solver.lack;
}

// The simulator links the BQ family, and neither peers nor plug-ins.
bool can_simulate(const std::string& backend) {
  const Registry builtin = builtin_backends();
  return backend == kAutomaticBackend ||
         std::ranges::any_of(builtin.all(), [&](const BackendInfo& info) {
           return info.name == backend && info.family == "bq";
         });
}

bool can_trace(const std::string& backend) {
  return std::ranges::count(outside_solver_names(), backend) == 0;
}

}  // namespace bqbench
