#include "experiments/plan/entrants.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <set>

#include "experiments/launch/plugins.hpp"
#include "experiments/plan/backends.hpp"
#include "experiments/worker/lp_solver.hpp"

namespace bqbench {

void choose_entrants(Spec& spec, const Settings& flags, bool users_problems) {
  Settings choice = flags;
  choice.set("solve", "true");
  std::vector<std::string> wanted = backends_of(choice, "all");
  std::vector<std::string> asked = wanted;
  if (!flags.has("backend")) {
    asked.erase(asked.begin(), asked.begin() + 1 + std::ssize(builtin_backends().all()));
    std::ranges::copy(outside_solver_names(), std::back_inserter(wanted));
  }

  std::map<bool, std::set<std::string>> entered;  // by whether the sweep solves
  for (Settings& sweep : spec.sweeps) {
    std::vector<std::string> kept = sweep.list("backend");
    if (kept == std::vector<std::string>{"all"}) kept = backends_of(sweep, "all");
    std::erase_if(kept, [&](const auto& name) { return std::ranges::count(wanted, name) == 0; });
    entered[sweep.flag("solve")].insert(kept.begin(), kept.end());
    kept.empty() ? sweep.erase("backend") : sweep.set("backend", kept, spec.name);
  }
  if (!users_problems) {
    std::erase_if(asked, [&](const std::string& name) {
      return entered[false].contains(name) || entered[true].contains(name);
    });
    if (asked.empty()) return;
    fmt::print(stderr, "{} is an experiment on other back-ends, and leaves out {}\n", spec.name,
               fmt::join(asked, ", "));
    return;
  }
  // The last sweep of a kind is the one for back-ends that may be slow.
  for (auto sweep = spec.sweeps.rbegin(); sweep != spec.sweeps.rend(); ++sweep) {
    const bool solves = sweep->flag("solve");
    std::vector<std::string> names = sweep->list("backend");
    for (const std::string& name : asked) {
      if ((solves || is_backend(name)) && entered[solves].insert(name).second)
        names.push_back(name);
    }
    if (!names.empty()) sweep->set("backend", names, spec.name);
  }
}

}  // namespace bqbench
