#pragma once

#include <vector>

#include "experiments/worker/measure.hpp"

namespace bqbench {

/// Functions that the worker calls before and after each phase, for Callgrind to watch.
inline constexpr const char* kPhaseStartMark = "bqbench_phase_starts";
inline constexpr const char* kPhaseEndMark = "bqbench_phase_ends";

/// Cases for one process under Callgrind, since it is slow to start. On one rank.
struct CountJob {
  std::vector<MeasureJob> cases;

  void fields(Fields& io);
};

struct CountedAnswers {
  std::vector<double> backward_errors;

  void fields(Fields& io);
};

/// Marks one `analyze`, `factorize` and `solve` of each case, in that order.
CountedAnswers perform(const CountJob& job, const Worker& worker);

}  // namespace bqbench
