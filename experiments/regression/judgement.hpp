#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "experiments/regression/observation.hpp"

namespace bqbench {

/// In rising order of weight: the heaviest of its parts is the verdict of a whole.
enum class Verdict { uncompared, pass, undecided, regression };

const char* verdict_name(Verdict verdict);

struct Thresholds {
  Criterion time;
  double memory = 1.1;  ///< the largest ratio of peak memory that passes
  double count = 1.01;  ///< and of a count
};

/// Which measures a check judges.
struct Gates {
  bool timed = true;
  bool exact = false;
};

struct PhaseJudgement {
  std::string name;
  double old_seconds = 0;
  double new_seconds = 0;
  Interval interval;
  Verdict verdict = Verdict::undecided;
};

struct FunctionGrowth {
  std::string name;
  std::int64_t before = 0;
  std::int64_t after = 0;
};

struct CountJudgement {
  std::string name;
  bool in_seconds = false;
  std::optional<double> before = {};
  std::optional<double> after = {};
  Verdict verdict = Verdict::uncompared;
  std::string reason = {};
  std::vector<FunctionGrowth> functions = {};  ///< of a regression, those that grew most
};

struct CaseJudgement {
  std::string label;
  std::string backend;
  Verdict verdict = Verdict::uncompared;
  std::vector<std::string> reasons = {};
  std::vector<PhaseJudgement> phases = {};
  int pairs = 0;  ///< 0 for saved results
  int ranks = 0;
  Mode mode = Mode::measured;
  std::vector<CountJudgement> counts = {};
  LpAnswer old_answer = {};
  LpAnswer new_answer = {};

  /// Raises the verdict to `at_least`, and adds the reason unless it is empty or known.
  void find(Verdict at_least, std::string reason);
  /// Takes in what the timed gate found of the same case.
  void add_times(const CaseJudgement& timed);
  /// The phase that slowed, or else the one nearest to it. Null if no times were compared.
  [[nodiscard]] const PhaseJudgement* worst_phase() const;
};

/// The outcome of a check.
struct Judgement {
  std::string old_name;
  std::string new_name;
  Thresholds thresholds;
  std::vector<CaseJudgement> cases = {};
  std::vector<std::string> notes = {};
  Context context = {};  ///< of the new side

  /// Undecided if no case was compared.
  [[nodiscard]] Verdict verdict() const;
};

/// Gives the interval of a phase that both sides timed.
using PhaseComparer = std::function<Interval(const PhaseTimes& before, const PhaseTimes& after)>;

/// Judges presence, status, answer and, where the settings are alike, counts, memory and times.
CaseJudgement judge_case(const Observation& before, const Observation& after,
                         const Thresholds& thresholds, const PhaseComparer& compare);

}  // namespace bqbench
