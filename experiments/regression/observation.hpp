#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "experiments/records/results.hpp"
#include "experiments/regression/statistics.hpp"

namespace bqbench {

/// The relative spread that stands in where a single time gives none.
inline constexpr double kAssumedSpread = 0.1;

/// The entry of a setting that tells whether two cases from files are one problem.
inline constexpr const char* kInstanceContent = "the instance's content";

struct PhaseTimes {
  std::string name;
  std::vector<double> samples;  ///< as the file gives them
  LogTime time;
};

/// A measure without noise.
struct Count {
  std::string name = {};
  std::optional<double> value = {};
  std::string lack = {};  ///< why there is no value
  bool in_seconds = false;
  double slack = 0;  ///< a growth that says nothing, whatever its share
  std::map<std::string, std::int64_t> functions = {};  ///< whose instructions make it up
};

/// What a whole solve found.
struct LpAnswer {
  std::string status = {};
  std::optional<double> objective = {};
};

/// What one side knows of one case, from our result file or from Google Benchmark's.
struct Observation {
  enum class Status { absent, skipped, failed, ok };

  /// Each is equal for the same case, or for one that is near it. The first is the strictest.
  std::vector<std::string> keys;
  std::string label;
  std::string backend;
  int ranks = 0;  ///< 0 for Google Benchmark's
  Mode mode = Mode::measured;
  Status status = Status::absent;
  std::string reason;
  /// Machine, BLAS and mode. Times are alike only if the entries that both sides have agree.
  std::map<std::string, std::string> setting;
  std::vector<PhaseTimes> phases;
  std::vector<Count> counts;
  LpAnswer answer;
  std::optional<double> backward_error;
  std::optional<double> unrefined_error;
  bool refined = false;
  std::optional<double> peak_bytes;

  [[nodiscard]] bool ok() const { return status == Status::ok; }
  /// Null if the phase was not timed.
  [[nodiscard]] const PhaseTimes* phase(const std::string& name) const;
  /// Drops all that has noise, so memory too.
  void forget_times();
};

Observation observe(const Record& record, const Context& file_context);
/// A proof that the LP has no optimum is an answer too, and so ok.
Observation observe(const Solve& solve, const Context& file_context);
/// Its real time is the one phase.
Observation observe(const Benchmark& benchmark, const Context& context);

/// "cpu differs: 'a' and 'b'", for each entry that neither leaves empty.
std::vector<std::string> differences(const std::map<std::string, std::string>& before,
                                     const std::map<std::string, std::string>& after);

}  // namespace bqbench
