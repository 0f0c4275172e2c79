#pragma once

#include <string>
#include <vector>

#include "experiments/worker/worker.hpp"

namespace bqbench {

/// All the conformance checks on one back-end.
struct ExamineJob {
  std::string backend;

  void fields(Fields& io);
};

struct Examination {
  int passed = 0;
  int skipped = 0;
  std::vector<std::string> failures;

  void fields(Fields& io);
};

Examination perform(const ExamineJob& job, const Worker& worker);

}  // namespace bqbench
