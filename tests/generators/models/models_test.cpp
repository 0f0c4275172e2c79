#include "generators/models/models.hpp"

#include <gtest/gtest.h>

#include <cmath>

#include "generators/random/stream.hpp"
#include "solvers/ipm/solve_lp.hpp"
#include "solvers/model/errors.hpp"
#include "tests/support/world.hpp"

namespace bqbench {
namespace {

double optimum(const LinearProgram& lp) {
  const LpSolution solution = solve_lp(lp, default_backends(builtin_backends(), lp.tree));
  EXPECT_EQ(solution.status, LpStatus::optimal) << solution.reason;
  return solution.objective;
}

TEST(ParallelModels, EverySizeAndSeedHasOneOptimumOnAnyNumberOfRanks) {
  for (std::uint64_t seed = 1; seed <= 16; ++seed) {
    SCOPED_TRACE(seed);
    RandomStream random(seed, 0, 99);
    const bool grid = seed % 2 == 0;
    const Model model = grid ? Model(GridModel{random.integer(1, 14), random.integer(1, 5)})
                             : Model(PortfolioModel{random.integer(1, 6)});
    std::vector<int> fanout(grid ? 1 : random.integer(1, 4));
    for (int& children : fanout) children = random.integer(1, 3);

    const LinearProgram lp = model_lp(model, fanout, seed);
    const double alone = optimum(lp);
    EXPECT_NEAR(optimum(model_lp(model, fanout, seed, world())), alone,
                1e-6 * (1 + std::abs(alone)));
    EXPECT_NE(optimum(model_lp(model, fanout, seed + 100)), alone);

    const std::vector<StageSize> stages = model_stage_sizes(model, fanout);
    double nonzeros = 0;
    for (const StageSize& stage : stages) nonzeros += stage.nodes * stage.nonzeros;
    EXPECT_EQ(nonzeros, totals(lp.tree).nonzeros);
    for (const Node& node : lp.tree.nodes()) {
      EXPECT_EQ(stages[node.depth].rows, node.rows());
      EXPECT_EQ(stages[node.depth].columns, node.columns());
      EXPECT_EQ(stages[node.depth].parent_columns, node.t.columns());
    }
  }
}

TEST(Models, RefuseSizesThatTheyCannotHave) {
  EXPECT_THROW(model_lp(GridModel{}, std::vector{2, 2}, 1), InputError);
  EXPECT_THROW(model_lp(GridModel{0, 24}, std::vector{2}, 1), InputError);
  EXPECT_THROW(model_lp(GridModel{1 << 20, 1 << 20}, std::vector{2}, 1), InputError);
  EXPECT_THROW(model_lp(PortfolioModel{0}, std::vector{2}, 1), InputError);
  EXPECT_THROW(model_lp(PortfolioModel{}, {}, 1), InputError);
}

}  // namespace
}  // namespace bqbench
