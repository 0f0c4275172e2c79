#include "experiments/conformance/conformance.hpp"

#include <gtest/gtest.h>

#include "solvers/backends/choice.hpp"
#include "solvers/model/errors.hpp"
#include "tests/support/world.hpp"

namespace bqbench {
namespace {

using Outcome = ConformanceResult::Outcome;

TEST(ParallelConformance, EveryBackendMatchesTheDenseSolve) {
  const Registry registry = builtin_backends();
  for (const BackendInfo& info : registry.all()) {
    int passed = 0;
    for (const ConformanceCase& test : conformance_cases(info)) {
      const ConformanceResult result = check_conformance(info, test, world());
      EXPECT_NE(result.outcome, Outcome::failed)
          << info.name << ", " << test.name << ": " << result.detail;
      passed += result.outcome == Outcome::passed ? 1 : 0;
    }
    EXPECT_EQ(passed > 0, info.distributed || world().size() == 1) << info.name;
  }
}

TEST(ParallelConformance, ABackendThatTakesNoLinkingRowsRefusesThem) {
  const Block one = Block::dense(1, 1, std::vector{1.0});
  const auto blocks = [&](int id) {
    return NodeBlocks{one, id == 0 ? Block() : one, id == 8 ? one : Block()};
  };
  const Tree tree(regular_shape(1, 1, std::vector{8}), blocks, world());
  const Registry registry = builtin_backends();
  for (const BackendInfo& info : registry.all()) {
    if (info.linking_rows) continue;
    EXPECT_TRUE(info.refusal(tree).starts_with(info.name + " takes no rows across scenarios"));
    EXPECT_THROW(info.create({})->analyze(tree), InputError) << info.name;
  }
  const std::vector<BackendInfo> chosen = default_backends(registry, tree);
  ASSERT_EQ(chosen.size(), 1);
  EXPECT_EQ(chosen.front().name, "bq-sparse");
}

/// Right but for one entry of dy, in its tenth digit.
class SlightlyWrong final : public Backend {
 public:
  void analyze(const Tree& tree) override { inner_->analyze(tree); }
  void factorize(std::span<const double> d) override { inner_->factorize(d); }
  void solve(std::span<const double> b, std::span<double> dy) override {
    inner_->solve(b, dy);
    dy.back() *= 1 + 1e-9;
  }

 private:
  std::unique_ptr<Backend> inner_ = builtin_backends().find("bq-serial").create({});
};

TEST(Conformance, CatchesASlightlyWrongAnswer) {
  const BackendInfo wrong{"wrong", "",
                          [](const BackendOptions&) { return std::make_unique<SlightlyWrong>(); }};
  const ConformanceCase test{"two stages", regular_shape(4, 7, std::vector{3})};
  EXPECT_EQ(check_conformance(wrong, test, {}).outcome, Outcome::failed);
}

}  // namespace
}  // namespace bqbench
