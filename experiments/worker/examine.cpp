#include "experiments/worker/examine.hpp"

#include "experiments/conformance/conformance.hpp"
#include "experiments/records/fields.hpp"

namespace bqbench {

void ExamineJob::fields(Fields& io) {
  io("backend", backend);
}

void Examination::fields(Fields& io) {
  io("passed", passed);
  io("skipped", skipped);
  io("failures", failures);
}

Examination perform(const ExamineJob& job, const Worker& worker) {
  using Outcome = ConformanceResult::Outcome;
  const BackendInfo& info = worker.backends.find(job.backend);
  Examination found;
  for (const ConformanceCase& test : conformance_cases(info)) {
    const ConformanceResult result = check_conformance(info, test, worker.comm);
    if (result.outcome == Outcome::failed) {
      found.failures.push_back(test.name + ": " + result.detail);
    } else {
      ++(result.outcome == Outcome::passed ? found.passed : found.skipped);
    }
    worker.report("");
  }
  return found;
}

}  // namespace bqbench
