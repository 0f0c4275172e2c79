#include "solvers/linalg/instruction_set.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <hwy/targets.h>

#include "generators/random/random_instance.hpp"
#include "solvers/backends/registry.hpp"
#include "tests/support/world.hpp"

namespace bqbench {
namespace {

TEST(ParallelInstructionSet, AllBackendsTakeThatOfTheNarrowestRank) {
  const std::string narrowest(instruction_sets().back().name);
  const Tree tree = random_tree(regular_shape(4, 6, std::vector{16}), 1, world());
  if (world().rank() == world().size() - 1) hwy::SetSupportedTargetsForTest(HWY_SCALAR);
  for (const char* name : {"bq-simd", "bq-qr", "bq-sparse"}) {
    const auto backend = builtin_backends().find(name).create({});
    backend->analyze(tree);
    EXPECT_THAT(backend->settings(), testing::HasSubstr(narrowest)) << name;
  }
  hwy::SetSupportedTargetsForTest(0);
}

}  // namespace
}  // namespace bqbench
