#include <fmt/format.h>

#include "experiments/cli/command.hpp"
#include "experiments/launch/plugins.hpp"
#include "experiments/plan/backends.hpp"

namespace bqbench {
namespace {

constexpr double kConformanceSilence = 120;

/// Prints the outcome on one rank count, and returns whether no check failed.
bool conforms(const BackendInfo& info, int ranks, const Launcher& launcher) {
  const std::string title = fmt::format("{} NP={}", info.name, ranks);
  if (const std::string refusal = info.refusal(1, ranks); !refusal.empty()) {
    fmt::print("{}: skipped, as {}\n", title, refusal);
    return true;
  }
  try {
    const Examination found = launcher.run(
        ExamineJob{info.name}, {.ranks = ranks, .calls_mpi = info.calls_mpi}, kConformanceSilence);
    fmt::print("{}: {} passed, {} failed, {} skipped\n", title, found.passed, found.failures.size(),
               found.skipped);
    for (const std::string& failure : found.failures) fmt::print("  {}\n", failure);
    return found.failures.empty();
  } catch (const WorkerFailure& failure) {
    fmt::print("{}: failed, as {}\n", title, failure.what());
    return false;
  }
}

int check_backends(const Invocation& invocation) {
  const Settings& flags = invocation.settings;
  const int given = invocation.launcher.given_ranks();
  const std::vector<std::int64_t> rank_counts =
      given > 0 ? std::vector<std::int64_t>{given} : flags.integers("ranks", {1, 2, 3}, 1, 64);
  bool all_ok = true;
  for (const std::string& name : backends_of(flags, "all")) {
    for (const std::int64_t ranks : rank_counts) {
      all_ok &=
          conforms(program_backends().find(name), static_cast<int>(ranks), invocation.launcher);
    }
  }
  return all_ok ? kSuccess : kBadAnswer;
}

}  // namespace

Command conformance_command() {
  return {"conformance",
          "Check back-ends against a dense solve on many small trees",
          "bqbench conformance --backend bq-mpi --ranks 1,2,5",
          "",
          {{"backend", "NAME", "Back-ends (default all)"},
           {"ranks", "N", "Rank counts, which may exceed the cores (default 1,2,3)"}},
          check_backends};
}

}  // namespace bqbench
