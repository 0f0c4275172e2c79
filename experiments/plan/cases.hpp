#pragma once

#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "experiments/launch/launcher.hpp"
#include "experiments/plan/spec.hpp"

namespace bqbench {

/// One configuration of a sweep, which yields one record or one solve.
struct Case {
  std::variant<MeasureJob, SolveJob> job;  ///< `samples` counts all rounds
  Placement placement;
  int rounds = 1;
  bool count_instructions = false;
  bool oversubscribe = false;
  bool calibrate = false;  ///< `host` gets fresh rates, measured in turns with such cases
  double time_budget = 0;
  double memory_budget = 0;
  double timeout = 0;         ///< 0 to derive it from the estimate
  std::string base_instance;  ///< names the instance before any weak scaling
  std::string group;          ///< cases of one group take turns, round by round

  [[nodiscard]] const Subject& subject() const;
  Subject& subject() { return const_cast<Subject&>(std::as_const(*this).subject()); }
  /// Null if the job is of another kind.
  [[nodiscard]] const MeasureJob* measure() const { return std::get_if<MeasureJob>(&job); }
  /// Waiting ranks spin, so only a lone one executes the same instructions each time.
  [[nodiscard]] bool countable() const {
    return placement.ranks == 1 && !placement.simulated() && measure() != nullptr;
  }
};

/// The options that describe a sweep.
const std::vector<Option>& sweep_options();

/// Those of them that say when a whole solve ends, and a job with their values.
std::vector<Option> stopping_options();
SolveJob stopping_as(const Settings& settings);

/// Those of --ranks, where `all` is one for each core.
std::vector<std::int64_t> rank_counts(const Settings& sweep, const Launcher& launcher);
/// Each of those on each platform of --simulate.
std::vector<Placement> placements_of(const Settings& sweep, const Launcher& launcher);

/// The product of each sweep's lists, without repeats. Under an outside launcher every case has
/// its ranks, and simulated sweeps are left out.
std::vector<Case> cases_of(const Spec& spec, const Launcher& launcher);

/// What is known of a case before it runs.
CaseId identify(const Case& one);

/// Equal for cases that are the same. A whole solve differs from one system of its instance.
std::string plan_key(const Case& one);

}  // namespace bqbench
