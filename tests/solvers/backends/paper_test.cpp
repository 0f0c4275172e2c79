#include <gmock/gmock.h>

#include "generators/random/random_instance.hpp"
#include "solvers/backends/registry.hpp"
#include "solvers/model/errors.hpp"
#include "tests/support/world.hpp"

namespace bqbench {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

TEST(ParallelBreakdown, NamesTheNodeWithoutFullRowRankOnAllRanks) {
  const Registry registry = builtin_backends();
  const Tree healthy = random_tree(regular_shape(2, 4, std::vector{3, 4}), 1, world());
  const std::vector<double> d(healthy.columns(), 1);
  for (const char* name : {"bq-mpi", "scalapack"}) {
    if (std::ranges::count(registry.missing(), name, &Registry::Missing::name) > 0) continue;
    for (const int broken : {0, 2, 15}) {
      const Tree tree = healthy.with_blocks([&](const Node& node) -> NodeBlocks {
        if (node.id != broken) return node;
        const std::vector<double> zeros(8);
        return {Block::dense(2, 4, zeros), broken == 0 ? Block() : Block::dense(2, 4, zeros)};
      });
      const auto backend = registry.find(name).create({});
      backend->analyze(tree);
      EXPECT_THAT([&] { backend->factorize(d); },
                  ThrowsMessage<Breakdown>(HasSubstr("node " + std::to_string(broken) + ":")))
          << name;
    }
  }
}

TEST(PaperMethod, RefusesAFourthStage) {
  const Tree tree = random_tree(regular_shape(1, 2, std::vector{1, 1, 1}), 1);
  EXPECT_THAT([&] { builtin_backends().find("bq-serial").create({})->analyze(tree); },
              ThrowsMessage<InputError>(HasSubstr("at most 3 stages")));
}

TEST(Registry, SuggestsTheNearestNameAndRefusesATakenOne) {
  Registry registry = builtin_backends();
  EXPECT_THAT([&] { return registry.find("bq-mip").name; },
              ThrowsMessage<InputError>(HasSubstr("did you mean 'bq-mpi'")));
  EXPECT_THROW(registry.add(registry.find("BQ-MPI")), InputError);
}

}  // namespace
}  // namespace bqbench
