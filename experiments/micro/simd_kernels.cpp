// The node arithmetic of bq-simd by each of its kernels, on the widest vectors that the CPU has.

#include <benchmark/benchmark.h>

#include "generators/random/random_instance.hpp"
#include "solvers/backends/simd/leaf_batches.hpp"
#include "solvers/backends/simd/single_nodes.hpp"
#include "solvers/model/errors.hpp"

namespace bqbench {
namespace {

using simd::Kernel;

enum class SimdStep { factorize_leaves, factorize_parent, solve_leaves };

void simd_kernel(benchmark::State& state, SimdStep step, Kernel kernel) {
  constexpr int kLeaves = 8;  // fills the lanes of every target
  constexpr int kRootWave = 0;
  constexpr int kLeafWave = 1;
  const auto m = static_cast<int>(state.range(0));
  const auto n = static_cast<int>(state.range(1));
  const Instance star =
      random_instance(random_tree(regular_shape(m, n, std::vector{kLeaves}), 1), 1);
  const simd::Target target = simd::kernels_for(common_instruction_set());
  const std::vector<simd::WavePlan> plans = simd::plan_waves(star.tree, target.lanes, kernel);
  simd::Packer packer(star.tree, plans, target);
  simd::SingleNodes singles(star.tree, plans, target, kernel, packer);
  simd::LeafBatches batches(star.tree, plans, target, singles, packer);
  Sweep sweep(star.tree, nullptr);
  const auto factorize = [&](int wave) {
    singles.clear_h();
    batches.factorize(wave, star.d, sweep);
    singles.factorize(wave, star.d, sweep);
  };
  factorize(kLeafWave);
  std::vector<double> dy(star.b.size());
  for ([[maybe_unused]] auto iteration : state) {
    if (step == SimdStep::solve_leaves) {
      singles.clear_g();
      batches.solve_up(kLeafWave, star.b);
      singles.solve_up(kLeafWave, star.b, dy);
      singles.solve_down(kLeafWave, dy);
      batches.solve_down(kLeafWave, star.b, dy);
    } else {
      factorize(step == SimdStep::factorize_leaves ? kLeafWave : kRootWave);
    }
  }
  try {
    sweep.throw_if_broken("a factorization broke down");
  } catch (const Breakdown& error) {
    state.SkipWithError(error.what());
  }
  const double flops = step == SimdStep::solve_leaves       ? kLeaves * 4.0 * m * (m + n)
                       : step == SimdStep::factorize_leaves ? kLeaves * node_flops(m, n, n, true)
                                                            : node_flops(m, n, 0, false);
  state.counters["flops"] = {flops, benchmark::Counter::kIsIterationInvariantRate};
  state.SetLabel(std::string(common_instruction_set().name));
}

void simd_block_sizes(benchmark::internal::Benchmark* family) {
  family->ArgNames({"m", "n"})->Args({8, 12})->Args({20, 40})->Args({50, 70})->Args({200, 300});
}

#define BQBENCH_SIMD_BENCHMARK(step, kernel)                                      \
  BENCHMARK_CAPTURE(simd_kernel, step##_##kernel, SimdStep::step, Kernel::kernel) \
      ->Apply(simd_block_sizes)

BQBENCH_SIMD_BENCHMARK(factorize_leaves, lanes);
BQBENCH_SIMD_BENCHMARK(factorize_leaves, block);
BQBENCH_SIMD_BENCHMARK(factorize_leaves, blas);
BQBENCH_SIMD_BENCHMARK(factorize_parent, block);
BQBENCH_SIMD_BENCHMARK(factorize_parent, blas);
BQBENCH_SIMD_BENCHMARK(solve_leaves, lanes);
BQBENCH_SIMD_BENCHMARK(solve_leaves, block);
BQBENCH_SIMD_BENCHMARK(solve_leaves, blas);

}  // namespace
}  // namespace bqbench
