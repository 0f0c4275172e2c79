#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>

#include "generators/lp/random_lp.hpp"
#include "generators/random/random_instance.hpp"
#include "solvers/ipm/solve_lp.hpp"
#include "solvers/model/errors.hpp"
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

/// A plug-in that never runs.
BackendInfo predicting(const std::string& name, const Prediction& prediction) {
  return {.name = name,
          .summary = "",
          .create = [](const BackendOptions&) { return nullptr; },
          .distributed = true,
          .predict = [prediction](const Census&) { return prediction; }};
}

TEST(ParallelChoice, RanksAPlugInByItsOwnPrediction) {
  const Tree tree = random_tree(regular_shape(24, 36, std::vector{4, 12}), 1, world());
  const auto choice_with = [&](const BackendInfo& plug_in) {
    Registry registry = builtin_backends();
    registry.add(plug_in);
    return names_of(choose_backends(registry, tree));
  };
  const Prediction fast{.bytes = 1e6, .seconds = 1e-9};
  EXPECT_THAT(choice_with(predicting("new", fast)), ElementsAre("new", "bq-qr"));
  EXPECT_THAT(choice_with(predicting("new", {0, 1e6, 1e-9, true})), ElementsAre("new"));
  BackendInfo shallow = predicting("shallow", fast);
  shallow.max_stages = 2;
  for (const BackendInfo& loser :
       {predicting("slow", {.bytes = 1e6, .seconds = 1}), predicting("large", {.bytes = 1e12}),
        predicting("unsure", {.seconds = NAN}), shallow}) {
    EXPECT_THAT(choice_with(loser), ElementsAre("bq-simd", "bq-qr")) << loser.name;
  }
  EXPECT_THROW(choose_backends(Registry(), tree), InputError);
}

TEST(ParallelChoice, LooksCloserOnlyAtTheLeader) {
  std::vector<double> looked_at;
  const auto hoping = [&](double hope, double truth) {
    return Prediction{0, 0, hope, true, [&, truth](const Tree&) {
                        looked_at.push_back(truth);
                        return Prediction{0, 0, truth, true};
                      }};
  };
  Registry registry;
  registry.add(predicting("first", hoping(1, 5)));
  registry.add(predicting("second", hoping(2, 3)));
  registry.add(predicting("third", hoping(4, 6)));
  const Tree tree = random_tree(regular_shape(2, 3, std::vector{8}), 1, world());
  EXPECT_THAT(names_of(choose_backends(registry, tree)), ElementsAre("second"));
  EXPECT_THAT(looked_at, ElementsAre(5, 3));
}

TEST(ParallelChoice, ChoosesAlikeFromTheSizesAlone) {
  for (const int rows : {4, 24, 200}) {
    const TreeShape shape = regular_shape(rows, 2 * rows, std::vector{3, 5});
    EXPECT_EQ(choose_backends(builtin_backends(), stage_sizes(shape), world().size()).reason,
              choose_backends(builtin_backends(), random_tree(shape, 1, world())).reason);
  }
}

}  // namespace
}  // namespace bqbench
