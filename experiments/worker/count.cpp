#include "experiments/worker/count.hpp"

#include "experiments/records/fields.hpp"
#include "solvers/backends/refinement.hpp"

// Marks need no header of Valgrind's, so it may be installed after the build. They stay calls of
// their own because this folder is not optimized.
extern "C" void bqbench_phase_starts() {}
extern "C" void bqbench_phase_ends() {}

namespace bqbench {
namespace {

// Each step runs once unmarked first, which pays for the loader's bindings and for lazy set-up.
double mark_phases(const MeasureJob& job, const Worker& worker) {
  Record unused;
  const Instance instance = load_instance(job.instance, worker.comm, {}, unused);
  const BackendInfo& info = worker.backends.find(job.backend);
  info.create({})->analyze(instance.tree);
  const std::unique_ptr<Backend> owner = info.create({});
  // Made here, so that nothing but the call stands between two marks.
  Backend& backend = *owner;
  std::vector<double> answer(instance.b.size());
  const std::span<const double> d = instance.d;
  const std::span<const double> b = instance.b;
  const std::span<double> dy = answer;

  bqbench_phase_starts();
  backend.analyze(instance.tree);
  bqbench_phase_ends();

  NormalMatrix matrix(instance.tree, d);
  backend.factorize(d);
  const Refined refined = Refinement().solve(backend, matrix, b, dy, {.max_steps = job.refine});

  bqbench_phase_starts();
  backend.factorize(d);
  bqbench_phase_ends();

  bqbench_phase_starts();
  backend.solve(b, dy);
  bqbench_phase_ends();
  return refined.error;
}

}  // namespace

void CountJob::fields(Fields& io) {
  io("cases", cases);
}

void CountedAnswers::fields(Fields& io) {
  io("backward_errors", backward_errors, Fields::kAnyReal);
}

CountedAnswers perform(const CountJob& job, const Worker& worker) {
  CountedAnswers answers;
  for (const MeasureJob& one : job.cases) {
    answers.backward_errors.push_back(mark_phases(one, worker));
    worker.report("");
  }
  return answers;
}

}  // namespace bqbench
