#include "solvers/backends/simd/simd.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <limits>

#include "experiments/conformance/conformance.hpp"
#include "generators/random/random_instance.hpp"
#include "solvers/linalg/arena.hpp"
#include "solvers/linalg/tiles/kernels.hpp"
#include "solvers/model/errors.hpp"
#include "tests/support/allocations.hpp"
#include "tests/support/mixed_shape.hpp"
#include "tests/support/world.hpp"

namespace bqbench {
namespace {

using simd::Kernel;
using testing::HasSubstr;

/// Every target of this CPU with each of its kernels, and BLAS.
std::vector<SimdChoices> all_choices() {
  std::vector<SimdChoices> choices{{.most_lanes = {}, .kernel = Kernel::blas}};
  for (const InstructionSet& target : instruction_sets()) {
    choices.push_back({target.lanes, Kernel::lanes});
    choices.push_back({target.lanes, Kernel::block});
  }
  return choices;
}

void expect_conformance(const ConformanceCase& test, SimdChoices choices) {
  BackendInfo info = bq_simd_backend();
  info.create = [&](const BackendOptions& options) {
    return create_simd_backend(options, choices);
  };
  const ConformanceResult result = check_conformance(info, test, world());
  EXPECT_EQ(result.outcome, ConformanceResult::Outcome::passed)
      << test.name << ", " << choices.most_lanes.value_or(0) << " lanes, kernel "
      << (choices.kernel ? static_cast<int>(*choices.kernel) : -1) << ": " << result.detail;
}

void expect_conformance_of_all(const ConformanceCase& test) {
  for (const SimdChoices& choices : all_choices()) expect_conformance(test, choices);
}

/// A root with two rows and p columns, over leaves with m x n blocks.
TreeShape two_stages(int m, int n, int p, int leaves) {
  TreeShape shape = regular_shape(m, n, std::vector{leaves});
  shape.rows[0] = std::min(2, p / 2);
  shape.columns[0] = p;
  return shape;
}

std::string settings_for(const TreeShape& shape, SimdChoices choices = {}) {
  const Tree tree = random_tree(shape, 1);
  const auto backend = create_simd_backend({}, choices);
  backend->analyze(tree);
  return backend->settings();
}

TEST(Simd, ConformsOnEveryTarget) {
  for (const ConformanceCase& test : conformance_cases()) expect_conformance_of_all(test);
}

TEST(Simd, ReachesEveryRemainderOfItsTiles) {
  for (int m = 1; m <= 11; ++m) {
    for (int p = 1; p <= 11; ++p) {
      expect_conformance_of_all(
          {testing::PrintToString(std::pair(m, p)), two_stages(m, m + 3, p, m < 4 ? 9 + p : 2)});
    }
  }
  for (const int m : {17, 26, 35, 44, 64, 83}) {
    expect_conformance_of_all({std::to_string(m), two_stages(m, m + 9, 100 - m, 1)});
  }
}

TEST(ParallelSimd, MixesShapesParentsAndKernels) {
  for (std::uint64_t seed = 1; seed <= 8; ++seed) {
    const ConformanceCase test{
        .name = std::to_string(seed), .shape = mixed_shape(seed), .seed = seed};
    expect_conformance_of_all(test);
    expect_conformance(test, {});
  }
  // Wide enough for two lanes as well, which are the fewest on Arm.
  const TreeShape wide_middle{{-1, 0, 1, 1}, {2, 3, 2, 2}, {5, 140, 4, 4}};
  EXPECT_THAT(settings_for(wide_middle, {1, {}}), testing::Not(HasSubstr("BLAS 0")));
  expect_conformance({"BLAS below a block kernel", wide_middle}, {1, {}});
}

TEST(ParallelSimd, TakesNodesWithoutRowsOrColumns) {
  expect_conformance_of_all(
      {"empty", {{-1, 0, 0, 1, 1, 2}, {0, 0, 0, 2, 2, 0}, {3, 0, 2, 5, 5, 0}}});
}

TEST(ParallelSimd, NamesTheNodeThatBreaksDown) {
  const TreeShape shape = regular_shape(5, 7, std::vector{2, 6});
  const Instance instance = random_instance(random_tree(shape, 1, world()), 1);
  for (const SimdChoices& choices : all_choices()) {
    const auto backend = create_simd_backend({}, choices);
    backend->analyze(instance.tree);
    for (int id = 0; id < shape.size(); ++id) {
      std::vector<double> d = instance.d;
      for (const Node& node : instance.tree.nodes()) {
        if (node.id == id) d[node.column_offset + 3] = node.leaf ? -1e9 : -1e-9;
      }
      EXPECT_THAT([&] { backend->factorize(d); },
                  testing::Throws<Breakdown>(testing::Property(&Breakdown::node, id)));
    }
  }
}

TEST(ParallelSimd, ForgetsARightHandSideThatWasNotFinite) {
  const Instance instance = random_instance(random_tree(ragged_shape(3, 9, 6, 1), 1, world()), 1);
  const std::vector<double> bad(instance.b.size(), std::numeric_limits<double>::quiet_NaN());
  for (const SimdChoices& choices : all_choices()) {
    const auto backend = create_simd_backend({}, choices);
    backend->analyze(instance.tree);
    backend->factorize(instance.d);
    std::vector<double> before(bad.size());
    std::vector<double> after(bad.size());
    backend->solve(instance.b, before);
    backend->solve(bad, after);
    backend->solve(instance.b, after);
    EXPECT_EQ(before, after);
  }
}

TEST(ParallelSimd, AllocatesOnlyInAnalyze) {
  const TreeShape shape = regular_shape(6, 9, std::vector{2, 11});
  const Instance instance = random_instance(random_tree(shape, 1, world()), 1);
  std::vector<double> dy(instance.b.size());
  for (const SimdChoices& choices : all_choices()) {
    const auto backend = create_simd_backend({}, choices);
    const long at_start = allocations;
    backend->analyze(instance.tree);
    const long after_analyze = allocations;
    backend->factorize(instance.d);
    backend->solve(instance.b, dy);
    EXPECT_EQ(allocations - after_analyze, 0);
    EXPECT_GT(after_analyze, at_start);
  }
}

TEST(Arena, IsAlignedAndZeroWhateverTheLastOneHeld) {
  using Pages = simd::Arena::Pages;
  for (const std::size_t count : {1, 1000, 131'071, 131'072, 300'000}) {
    for (const Pages pages : {Pages::now, Pages::on_first_write, Pages::now}) {
      const simd::Arena arena(count, pages);
      EXPECT_EQ(reinterpret_cast<std::uintptr_t>(arena.data()) % 64, 0);
      EXPECT_EQ(std::count(arena.data(), arena.data() + count, 0.0), count);
      std::fill_n(arena.data(), count, 1.0);
    }
  }
}

TEST(Simd, ReportsItsTargetAndKernels) {
  const TreeShape shape = regular_shape(4, 6, std::vector{16});
  for (const InstructionSet& target : instruction_sets()) {
    EXPECT_EQ(settings_for(shape, {target.lanes, Kernel::lanes}),
              std::string(target.name) + "; nodes by kernel: lanes 16, block 1, BLAS 0");
  }
  EXPECT_THAT(settings_for(shape), HasSubstr("lanes 16"));
  EXPECT_THAT(settings_for(shape, {{}, Kernel::blas}), HasSubstr("lanes 0, block 0, BLAS 17"));
}

}  // namespace
}  // namespace bqbench
