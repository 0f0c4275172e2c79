#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "experiments/cli/command.hpp"
#include "experiments/plan/cases.hpp"
#include "experiments/records/result_file.hpp"

namespace bqbench {

/// --quick, --resume, --label, and the launcher's options.
std::vector<Option> experiment_options();

/// Throws InputError if the flags ask for a simulation that cannot run.
void check_simulation_possible(const Invocation& invocation);
/// Throws InputError unless a trace may be written there.
void check_trace_output(const std::filesystem::path& file);

/// A spec with its result file. Construction checks all that can be checked before the run.
class Experiment {
 public:
  Experiment(const Spec& spec, const std::filesystem::path& out, const Invocation& invocation);

  /// The one case of the experiment also writes its instance and answer to `folder`.
  void dump_to(const std::string& folder);
  /// The last case with most ranks also writes its timeline to `file`.
  void trace_to(const std::filesystem::path& file);
  /// Returns whether no case failed. With `name_failures`, each that does is reported at once.
  bool run(bool name_failures = true);
  [[nodiscard]] const std::string& title() const { return title_; }
  [[nodiscard]] const ResultFile& results() const { return results_; }

 private:
  const Launcher& launcher_;
  std::string title_;
  std::filesystem::path out_;
  std::vector<Case> cases_;
  ResultFile results_;
};

}  // namespace bqbench
