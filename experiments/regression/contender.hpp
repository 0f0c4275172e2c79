#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "experiments/plan/cases.hpp"
#include "experiments/regression/observation.hpp"

namespace bqbench {

/// One of the two builds. It is driven through `bqbench run ... --out FILE` alone, so it may be any
/// release, and our own build is driven in the same way.
class Contender {
 public:
  /// Asks the program for its back-ends. Throws InputError if it does not answer as bqbench does.
  /// `extra_words` go to every run of a case.
  Contender(std::string program, const std::vector<std::string>& plugins,
            std::vector<std::string> extra_words, double patience_seconds);

  /// Runs the case in a fresh process. A crash or a hang is a failed observation. The case is
  /// absent if the build lacks the back-end or refuses the options.
  [[nodiscard]] Observation observe(const Case& one) const;
  /// The same for cases that yield records, in one run. All are absent if the build refuses one.
  [[nodiscard]] std::vector<Observation> observe_together(const std::vector<Case>& cases) const;

  [[nodiscard]] const std::vector<std::string>& backends() const { return backends_; }
  [[nodiscard]] bool has(const std::string& backend) const;
  /// Whether it takes --clock. A release that does not simulates on the host's.
  [[nodiscard]] bool has_clocks() const;
  /// The program and its commit.
  [[nodiscard]] const std::string& name() const { return name_; }

 private:
  struct Reply {
    Results results;  ///< without records if the run left none
    std::string trouble;
    bool refused = false;
  };

  [[nodiscard]] OptionValues options_of(const Case& one) const;
  [[nodiscard]] Reply run(const std::vector<std::string>& options, double patience_seconds) const;

  std::string program_;
  std::string plugins_;
  std::vector<std::string> extra_words_;
  std::vector<std::string> backends_;
  std::string name_;
};

}  // namespace bqbench
