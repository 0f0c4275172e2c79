#include "experiments/worker/count.hpp"

#include "experiments/records/fields.hpp"
#include "solvers/backends/refinement.hpp"

// Marks need no header of Valgrind's, so it may be installed after the build. They stay calls of
// their own because this folder is not optimized.
extern "C" void bqbench_phase_starts() {}
extern "C" void bqbench_phase_ends() {}

namespace bqbench {
namespace {

template <class Phase>
void mark_phase(Phase phase) {
  bqbench_phase_starts();
  phase();
  bqbench_phase_ends();
}

// Each step runs once unmarked first, which pays for the loader's bindings and for lazy set-up.
double mark_phases(const MeasureJob& job, const Worker& worker) {
  Record unused;
  const Instance instance = load_instance(job.instance, worker.comm, {}, unused);
  const BackendInfo& info = worker.backends.find(job.backend);
  info.create({})->analyze(instance.tree);
  const std::unique_ptr<Backend> backend = info.create({});
  mark_phase([&] { backend->analyze(instance.tree); });

  NormalMatrix matrix(instance.tree, instance.d);
  std::vector<double> dy(instance.b.size());
  backend->factorize(instance.d);
  const Refined refined =
      Refinement().solve(*backend, matrix, instance.b, dy, {.max_steps = job.refine});
  mark_phase([&] { backend->factorize(instance.d); });
  mark_phase([&] { backend->solve(instance.b, dy); });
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
