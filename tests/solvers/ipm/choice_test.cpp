#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>

#include "generators/lp/random_lp.hpp"
#include "generators/random/random_instance.hpp"
#include "solvers/ipm/solve_lp.hpp"
#include "tests/support/world.hpp"

namespace bqbench {
namespace {

using testing::ElementsAre;

std::vector<std::string> names_of(const BackendChoice& choice) {
  std::vector<std::string> names;
  for (const BackendInfo& info : choice.backends) names.push_back(info.name);
  return names;
}

BackendChoice choice_for(int rows, Structure structure) {
  const TreeShape shape = regular_shape(rows, rows * 3 / 2, std::vector{48});
  return choose_backends(builtin_backends(), structured_tree(shape, structure, 1, world()));
}

TEST(ParallelChoice, GoesByTheFillAndNotByTheStorage) {
  EXPECT_THAT(names_of(choice_for(24, {})), ElementsAre("bq-simd", "bq-qr"));
  EXPECT_THAT(names_of(choice_for(60, {.density = 0.01})), ElementsAre("bq-sparse"));
  EXPECT_THAT(choice_for(24, {.density = 0.08}).reason, testing::HasSubstr("since it forecasts"));
  const BackendChoice filled = choice_for(16, {.density = 0.9});
  EXPECT_THAT(names_of(filled), ElementsAre("bq-simd", "bq-sparse"));
  EXPECT_THAT(filled.reason, testing::HasSubstr("bq-sparse would take"));
}

TEST(ParallelChoice, LeavesAWideRootWithFewRowsUnfactorized) {
  TreeShape shape = regular_shape(6, 12, std::vector{3});
  shape.columns[0] = 400;
  const RandomLp made = random_lp(shape, 1, LpKind::planted, world());
  const BackendChoice choice = choose_backends(builtin_backends(), made.lp.tree);
  EXPECT_THAT(choice.backends.front().name, testing::AnyOf("scalapack", "bq-sparse"));
  const double optimum = made.optimum.value_or(NAN);
  EXPECT_NEAR(solve_lp(made.lp, choice.backends).objective, optimum,
              1e-7 * (1 + std::abs(optimum)));

  Registry without_peers;
  without_peers.add(builtin_backends().find("bq-sparse"));
  EXPECT_THAT(names_of(choose_backends(without_peers, made.lp.tree)), ElementsAre("bq-sparse"));
}

}  // namespace
}  // namespace bqbench
