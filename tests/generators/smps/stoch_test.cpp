#include <fmt/format.h>
#include <gmock/gmock.h>

#include <cmath>
#include <numeric>

#include "generators/random/stream.hpp"
#include "tests/generators/smps/toy_problem.hpp"
#include "tests/support/world.hpp"

namespace bqbench {
namespace {

using testing::DoubleNear;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Pointwise;

const ToyProblem kTwoByTwo = ToyProblem().with_stoch(
    "INDEP DISCRETE\n B R2 21 P2 0.25\n B R2 22 P2 0.75\n B R3 31 0.5\n B R3 32 0.5\n");

SmpsProblem read_with_stoch(const std::string& lines) {
  return ToyProblem().with_stoch(lines).read();
}

TEST(SmpsStoch, IndependentEntriesMultiply) {
  const SmpsProblem problem = kTwoByTwo.read();
  const LinearProgram& program = problem.program;
  EXPECT_THAT(program.probability, ElementsAre(1, 0.25, 0.75, 0.125, 0.125, 0.375, 0.375));
  EXPECT_THAT(program.row_lower, ElementsAre(-INFINITY, 21, 22, 31, 32, 31, 32));
  EXPECT_EQ(problem.scenarios, 4);
  EXPECT_EQ(program.tree.node(3).a.values().data(), program.tree.node(6).a.values().data());
}

TEST(SmpsStoch, AnIndependentBoundNeedsNoValueIfItsTypeTakesNone) {
  for (const std::string code : {"MI", "FR", "PL"}) {
    const auto read = [&](const std::string& fields) {
      return all_numbers(ToyProblem()
                             .with_core("BOUNDS\n UP S Y 9\n")
                             .with_stoch(fmt::format("INDEP\n {} {} 1\n", code, fields))
                             .read());
    };
    for (const char* fields : {"S Y P2", "S Y", "Y P2", "Y", "S Y 0", "Y 0 P2"}) {
      EXPECT_EQ(read(fields), read("S Y 0 P2")) << code << ' ' << fields;
    }
  }
  EXPECT_THAT(read_with_stoch("INDEP\n MI S Z P3 0.5\n LO S Z 2 P3 0.5\n").program.lower,
              ElementsAre(0, 0, -INFINITY, 2));
}

TEST(SmpsStoch, AnyNameServesARightHandSideThatTheCoreLacks) {
  ToyProblem toy = ToyProblem().with_stoch("INDEP\n DEMAND R3 31 0.5\n DEMAND R3 32 0.5\n");
  toy.core.replace(toy.core.find("RHS\n"), std::string::npos, "RHS\nENDATA\n");
  const SmpsProblem problem = toy.read();
  EXPECT_THAT(problem.program.row_lower, ElementsAre(-INFINITY, 0, 31, 32));
  EXPECT_THAT(problem.warnings, ElementsAre(HasSubstr("'DEMAND' is no column")));
}

TEST(SmpsStoch, EverySectionGivesTheSameTree) {
  for (std::uint64_t seed = 1; seed <= 20; ++seed) {
    RandomStream random(seed, 0, 0);
    const int k2 = 1 << random.integer(0, 2);  // powers of two keep the probabilities exact
    const int k3 = 1 << random.integer(0, 2);
    const auto entries = [&](int count, const std::vector<std::string>& places) {
      const std::string& place = places[random.integer(0, 4)];
      std::vector<std::string> lines(count);
      for (std::string& line : lines) line = fmt::format(" {} {}", place, random.integer(1, 9));
      return lines;
    };
    const auto second = entries(k2, {"B R2", "Y COST", "X R2", "Y R2", "UP S Y"});
    const auto third = entries(k3, {"RHS R3", "Z COST", "X R3", "Y R3", "FX Z"});
    std::string independent = "INDEP DISCRETE\n";
    std::string blocks = "BLOCKS DISCRETE\n";
    std::string scenarios = "SCENARIOS DISCRETE\n";
    std::string mixed = "SCENARIOS\n";
    for (int i = 0; i < k2; ++i) {
      independent += fmt::format("{} P2 {}\n", second[i], 1.0 / k2);
      blocks += fmt::format(" BL ONE P2 {}\n{}\n", 1.0 / k2, second[i]);
      mixed += fmt::format(" SC S{} ROOT {} P2\n{}\n", i, 1.0 / k2, second[i]);
      for (int j = 0; j < k3; ++j) {
        const std::string parent = j > 0 ? fmt::format("S{}.{}", i, j - 1) : "'ROOT'";
        scenarios += fmt::format(" SC S{}.{} {} {} P{}\n{}\n{}\n", i, j, parent, 1.0 / k2 / k3,
                                 j > 0 ? 3 : 2, j > 0 ? "" : second[i], third[j]);
      }
    }
    mixed += "INDEP DISCRETE\n";
    for (const std::string& line : third) {
      for (std::string* text : {&independent, &mixed}) {
        *text += fmt::format("{} P3 {}\n", line, 1.0 / k3);
      }
      blocks += fmt::format(" BL TWO P3 {}\n{}\n", 1.0 / k3, line);
    }
    const auto expected = all_numbers(read_with_stoch(independent));
    EXPECT_EQ(expected.size(), 1 + k2 + k2 * k3);
    for (const std::string& text : {blocks, scenarios, mixed}) {
      EXPECT_EQ(all_numbers(read_with_stoch(text)), expected) << text;
    }
  }
}

TEST(SmpsStoch, OutcomesInheritFromTheFirstAndMaySpanPeriods) {
  const LinearProgram program =
      read_with_stoch(
          "BLOCKS DISCRETE\n BL K P2 0.5\n B R2 1 R3 2\n BL K P2 0.25\n B R3 3\n Y COST 9\n"
          " BL K P2 0.25\n B R2 4\n")
          .program;
  EXPECT_THAT(program.row_lower, ElementsAre(-INFINITY, 1, 1, 4, 2, 3, 2));
  EXPECT_THAT(program.cost, ElementsAre(1, 4, 9, 4, 7, 7, 7));
}

TEST(SmpsStoch, ScenariosInheritFromTheirParent) {
  const LinearProgram program =
      read_with_stoch(
          "SCENARIOS DISCRETE ADD\n SC A ROOT 0.5 P1\n X COST 1\n B R2 1 R3 2\n"
          " SC B A 0.25 P2\n X COST 1\n B R2 5\n SC C B 0.125 P3\n Z COST 1\n"
          " SC D ROOT 0.125 P3\n")
          .program;
  EXPECT_THAT(program.probability, ElementsAre(1, 0.5, 0.375, 0.125, 0.5, 0.25, 0.125, 0.125));
  EXPECT_THAT(program.row_lower, ElementsAre(-INFINITY, 21, 25, 20, 32, 32, 32, 30));
  EXPECT_THAT(program.cost, ElementsAre(2, 4, 4, 4, 7, 7, 8, 7));
}

TEST(SmpsStoch, OperationsApplyInOrder) {
  const LinearProgram program =
      read_with_stoch(
          "INDEP DISCRETE ADD\n Z R3 1 0.5\n Z R3 2 0.5\n"
          "BLOCKS DISCRETE MULTIPLY\n BL K P3 0.5\n Z R3 10\n BL K P3 0.5\n Z R3 9\n")
          .program;
  const auto a = [&](int node) { return program.tree.node(node).a.values(); };
  EXPECT_THAT((std::vector{a(2)[0], a(3)[0], a(4)[0], a(5)[0]}), ElementsAre(90, 81, 100, 90));
  EXPECT_EQ(a(2).data(), a(5).data());
  EXPECT_EQ(program.tree.node(2).a.pattern(), program.tree.node(3).a.pattern());
}

TEST(SmpsStoch, RoundedProbabilitiesAreScaled) {
  const SmpsProblem problem = read_with_stoch("INDEP\n B R3 1 .33\n B R3 2 .33\n B R3 3 .33\n");
  EXPECT_DOUBLE_EQ(problem.program.probability.back(), 1.0 / 3);
  EXPECT_THAT(problem.notes, ElementsAre(HasSubstr("sum to 0.99 and were scaled")));
}

TEST(SmpsStoch, AnIndependentEntryStaysInItsOwnPeriod) {
  const SmpsProblem problem = read_with_stoch("INDEP\n B R3 1 P2 0.5\n B R3 2 P2 0.5\n");
  EXPECT_EQ(problem.rows, 4);
  EXPECT_THAT(problem.warnings, ElementsAre(HasSubstr("its own period, 'P3'")));
}

TEST(SmpsStoch, BadInputNamesFileLineAndCause) {
  for (const auto& [lines, message] : std::vector<std::pair<std::string, std::string>>{
           {"CHANCE\n", ":2: the CHANCE section"},
           {"ICC\n", ":2: the ICC section"},
           {"INDEP NORMAL\n", ":2: INDEP NORMAL is not supported"},
           {"BLOCKS LINTR\n", ":2: BLOCKS LINTR is not supported"},
           {"INDEP\n B R2 1 0.5\n B R2 2 0.48\n", ":3: the probabilities of 'B R2' sum to 0.98,"},
           {"INDEP\n B R2 1 -0.5\n", ":3: the probability '-0.5' is not in [0, 1]"},
           {"INDEP\n W R2 1 1\n", ":3: unknown column or right-hand side 'W'"},
           {"INDEP\n Z R2 1 1\n", ":3: row 'R2' of period 'P2' uses column 'Z'"},
           {"INDEP\n B R1 1 0.5\n B R1 2 0.5\n", ":3: 'B R1' is random in the first period"},
           {"INDEP\n B R2 1 1\nBLOCKS\n BL K P2 1\n B R2 2\n", ":6: this value is already random"},
           {"BLOCKS\n B R2 1\n", ":3: expected a section header, or a BL or SC record"},
           {"SCENARIOS\n SC A B 1 P2\n", ":3: unknown scenario 'B'"},
           {"SCENARIOS\n SC A ROOT 1 P4\n", ":3: unknown period 'P4'"},
           {"SCENARIOS\n SC A ROOT .5 P1\n SC B A .5 P3\n B R2 1\n",
            ":5: the scenario branches in 'P3', so it cannot change a value of 'P2' from 20 to"}}) {
    const ToyProblem toy = ToyProblem().with_stoch(lines);
    EXPECT_THAT(input_error([&] { return toy.read(); }), HasSubstr("toy.sto" + message));
  }
}

TEST(SmpsSample, IsSeededAndTendsToTheWholeTree) {
  const SmpsProblem whole = kTwoByTwo.read();
  const SmpsProblem sample = kTwoByTwo.read({.sample = 10000});
  EXPECT_EQ(sample.program.row_lower, whole.program.row_lower);
  // Four standard deviations.
  EXPECT_THAT(sample.program.probability, Pointwise(DoubleNear(0.02), whole.program.probability));
  EXPECT_EQ(all_numbers(kTwoByTwo.read({.sample = 10000})), all_numbers(sample));
  EXPECT_NE(all_numbers(kTwoByTwo.read({.sample = 10000, .seed = 2})), all_numbers(sample));
}

TEST(SmpsSample, IsOfferedForATreeBeyondMemory) {
  EXPECT_THAT(input_error([] { return kTwoByTwo.read({.memory_bytes = 3000}); }),
              testing::ContainsRegex("4 scenarios has 7 rows and 7 columns.*--sample N"));
  EXPECT_EQ(kTwoByTwo.read({.sample = 1, .memory_bytes = 3000}).scenarios, 1);
}

TEST(SmpsExample, StageSizesMatchTheTree) {
  const SmpsFiles files = find_smps_files(
      std::vector<std::filesystem::path>{BQBENCH_SOURCE_DIR "/generators/smps/example"});
  const std::vector<StageSize> stages = smps_stage_sizes(files);
  const Tree tree = read_smps(files).program.tree;
  for (const Wave& wave : tree.waves()) {
    const Node& node = tree.node(wave.first);
    EXPECT_THAT(
        stages[wave.depth],
        testing::FieldsAre(wave.last - wave.first, node.rows(), node.columns(), node.t.columns(),
                           node.a.values().size() + node.t.values().size()));
  }
}

TEST(ParallelSmps, RanksHoldPartsOfTheSameProblem) {
  const ToyProblem toy =
      kTwoByTwo.with_stoch(" X R3 1 0.5\n X R3 2 0.5\n B COST 2 0.5\n B COST 4 0.5\n");
  const SmpsProblem whole = toy.read();
  const SmpsProblem mine = toy.read({}, world());
  const Tree& tree = mine.program.tree;
  for (int index = 0; index < std::ssize(tree.nodes()); ++index) {
    EXPECT_EQ(node_numbers(mine.program, index), node_numbers(whole.program, tree.node(index).id));
  }
  EXPECT_EQ(totals(tree).leaves, 16);
  EXPECT_EQ(mine.program.constant, -3);
  const ToyProblem one_bad_leaf = ToyProblem().with_stoch("INDEP\n B R3 1 0.5\n B R3 1e30 0.5\n");
  EXPECT_THAT(input_error([&] { return one_bad_leaf.read({}, world()); }), HasSubstr("row 'R3'"));
}

}  // namespace
}  // namespace bqbench
