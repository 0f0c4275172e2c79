#include "experiments/plan/backends.hpp"

#include <algorithm>

#include "experiments/launch/plugins.hpp"
#include "experiments/worker/solve.hpp"

namespace bqbench {

std::vector<std::string> backends_of(const Settings& settings, const std::string& fallback) {
  const Registry& registry = program_backends();
  std::vector<std::string> names;
  for (const std::string& name : settings.list("backend", {fallback})) {
    if (name == "all") {
      if (settings.flag("solve")) names.emplace_back(kAutomaticBackend);
      for (const BackendInfo& info : registry.all()) names.push_back(info.name);
    } else if (name == kAutomaticBackend && settings.flag("solve")) {
      names.push_back(name);
    } else {
      names.push_back(settings.blame("backend", [&] { return registry.find(name).name; }));
    }
  }
  return names;
}

// The simulator links the BQ family, and neither peers nor plug-ins.
bool can_simulate(const std::string& backend) {
  const Registry builtin = builtin_backends();
  return backend.starts_with("bq-") &&
         std::ranges::count(builtin.all(), backend, &BackendInfo::name) > 0;
}

}  // namespace bqbench
