#include "experiments/micro/backends.hpp"

#include <benchmark/benchmark.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "experiments/launch/plugins.hpp"
#include "experiments/worker/measure.hpp"
#include "solvers/model/normal_matrix.hpp"

namespace bqbench {
namespace {

constexpr double kMostFlops = 1e11;  // leaves out the dense solvers' cases of many seconds

enum class Phase { factorize, solve };

/// Two products with T and two triangular solves at each node, and as much again for an inner one.
double solve_flops(const Tree& tree) {
  double flops = 0;
  for (const Node& node : tree.nodes()) {
    const double m = node.rows();
    const double n = node.columns();
    flops += 4 * m * node.t.columns() + 2 * m * m + (node.leaf ? 0 : 4 * m * n + 2 * n * n);
  }
  return flops;
}

void time_backend(benchmark::State& state, const BackendInfo& info, const InstanceSpec& spec,
                  Phase phase) {
  Record description;
  const Instance instance = load_instance(spec, {}, {}, description);
  const std::unique_ptr<Backend> backend = info.create({});
  std::vector<double> dy(instance.b.size());
  backend->analyze(instance.tree);
  backend->factorize(instance.d);
  for ([[maybe_unused]] auto iteration : state) {
    phase == Phase::factorize ? backend->factorize(instance.d) : backend->solve(instance.b, dy);
  }
  if (phase == Phase::factorize) backend->solve(instance.b, dy);

  std::vector<double> residual(dy.size());
  const double error =
      NormalMatrix(instance.tree, instance.d).backward_error(instance.b, dy, residual);
  if (!(error <= kFailingError)) state.SkipWithError("the backward error is too large");
  state.counters["backward_error"] = error;
  state.counters["flops"] = {
      phase == Phase::factorize ? totals(instance.tree).flops : solve_flops(instance.tree),
      benchmark::Counter::kIsIterationInvariantRate};
}

}  // namespace

void register_backend_benchmarks() {
  const std::vector<InstanceSpec> instances{
      {.rows = 20, .columns = 40, .fanout = {4, 8}},
      {.rows = 50, .columns = 70, .fanout = {99}},
      {.rows = 20, .columns = 40, .fanout = {16, 40}},
  };
  for (const BackendInfo& info : program_backends().all()) {
    for (const InstanceSpec& spec : instances) {
      const std::vector<StageSize> stages = stage_sizes(spec);
      if (!info.refusal(static_cast<int>(stages.size()), 1).empty()) continue;
      if (info.cost(stages).flops > kMostFlops) continue;
      for (const Phase phase : {Phase::factorize, Phase::solve}) {
        const std::string name = fmt::format("{}/{}/{}x{}/{}", info.name,
                                             phase == Phase::factorize ? "factorize" : "solve",
                                             spec.rows, spec.columns, fmt::join(spec.fanout, "x"));
        benchmark::RegisterBenchmark(name.c_str(), time_backend, info, spec, phase)
            ->Unit(benchmark::kMicrosecond);
      }
    }
  }
}

}  // namespace bqbench
