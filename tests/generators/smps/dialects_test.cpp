#include <fmt/format.h>
#include <gmock/gmock.h>

#include <cmath>

#include "generators/random/stream.hpp"
#include "tests/generators/smps/toy_problem.hpp"

namespace bqbench {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

const ToyProblem kScenarios = ToyProblem().with_stoch(
    "SCENARIOS DISCRETE\n SC A ROOT 0.5 P2\n B R2 21.5\n Y R3 1.5\n B R3 31.5\n"
    " SC B A 0.25 P3\n Y R3 2.5\n B R3 32.5\n"
    " SC C A 0.25 P2\n B R2 23.5\n Y R3 3.5\n B R3 33.5\n");
const ToyProblem kBlocks = ToyProblem().with_stoch(
    "BLOCKS DISCRETE\n BL K P2 0.75\n B R2 21.5\n B R3 31.5\n"
    " BL K P2 0.25\n B R2 22.5\n B R3 32.5\n");
const ToyProblem kIndependent =
    ToyProblem().with_stoch("INDEP DISCRETE\n B R3 31.5 P3 0.75\n B R3 32.5 P3 0.25\n");

std::string all_said(const SmpsProblem& problem) {
  std::string said;
  for (const std::string& text : problem.notes) said += "note: " + text + "\n";
  for (const std::string& text : problem.warnings) said += "warning: " + text + "\n";
  return said;
}

TEST(SmpsDialects, GiveTheSameProblemAndSayWhatWasGuessed) {
  const std::string blank(14, ' ');
  for (const auto& [toy, from, to, said] :
       std::vector<std::tuple<ToyProblem, std::string, std::string, std::string>>{
           {kScenarios, "PERIODS", "Period IMPLICIT", ""},
           {kScenarios, "PERIODS", "   PERIODS LP", ""},
           {kScenarios, "SCENARIOS DISCRETE", "  SCENARIO DISCRETE REPLACE", ""},
           {kScenarios, "ENDATA", "END DATA", ""},
           {kScenarios, "COLUMNS", " COLS", ""},
           {kBlocks, "STOCH TOY\nBLOCKS", "STOCHASTIC\n\tBLOCK", ""},
           {kIndependent, "INDEP", "INDEPENDENT", ""},
           {kIndependent, "P3 0.25", "0.25 P3", ""},
           {kBlocks, "P2 0.25", "0.25 p2", ""},
           {kScenarios, "0.25 P3", "P3 0.25", ""},
           {kScenarios, " E R3\n", "LAZYCONS\n E2 R3\n", ""},
           {kScenarios, "R1 2\n X R2 3", "R1 2 R2 3", ""},
           {kScenarios, " X R2 3", blank + "R2 3", ""},
           {kScenarios, " B R3 30", blank + "R3 30", ""},
           {kBlocks, " B R3 3", blank + "R3 3", ""},
           {kIndependent, " B R3 3", blank + "R3 3", ""},
           {kScenarios, " X", " BLOCK", ""},
           {kScenarios, " Y", " PERIOD", ""},
           {kScenarios, "P3\n Y R3 2.5", "P3 -10.0\n Y R3 2.5", "sto:7: the extra field '-10.0'"},
           {kBlocks, "P2 0.25", "P2 0.25 low", "the extra field 'low'"},
           {kIndependent, "P3 0.25", "P3 0.25 low", "the extra field 'low'"},
           {kScenarios, " N COST", " N COST 1 1 0 0", "cor:3: the extra field '1'"},
           {kScenarios, " Z R3 P3", " Z R3 P3 last", "tim:5: the extra field 'last'"},
           {kBlocks, "32.5", "32.5 P3", "the period 'P3' after an entry"},
           {kBlocks, "32.5", "32.5 #high demand", "'#high' is taken to start a comment"},
           {kScenarios, "P3\nENDATA", "P3", "tim:5: ENDATA is missing"},
           {kScenarios, "33.5\nENDATA", "33.5", "sto:13: ENDATA is missing"},
           {kScenarios, "33.5\nENDATA", "33.5\nENDATA\nINDEP", "all after ENDATA is ignored"},
           {kScenarios, "COLUMNS\n", "USERCUTS\n L U\nCOLUMNS\n X U 1\n", "user cut 'U'"},
           {kScenarios, " L R1", " N SPARE\n L R1", "note: .*free row 'SPARE' is dropped"},
           {kScenarios, "NAME TOY", "NAME TOY (MAX)", "NAME line says MAX; see --maximize"},
           {kBlocks, "K P2", "K LATER", "its earliest random entry decides"}}) {
    const SmpsProblem problem = toy_with(from, to, toy).read();
    EXPECT_EQ(all_numbers(problem), all_numbers(toy.read())) << to;
    if (said.empty()) {
      EXPECT_EQ(all_said(problem), "") << to;
    } else {
      EXPECT_THAT(all_said(problem), testing::ContainsRegex(said)) << to;
    }
  }
}

TEST(SmpsDialects, NoCutOfAStochFileGivesAnotherProblem) {
  for (ToyProblem toy : {kScenarios, kBlocks, kIndependent}) {
    const auto whole = all_numbers(toy.read());
    const std::size_t data_end = toy.stoch.find("ENDATA");
    for (toy.stoch.resize(data_end); !toy.stoch.empty(); toy.stoch.pop_back()) {
      const std::string error = input_error([&] { EXPECT_EQ(all_numbers(toy.read()), whole); });
      EXPECT_EQ(error == "(no error)", toy.stoch.size() + 1 >= data_end) << toy.stoch;
    }
  }
  const ToyProblem whole_numbers = toy_with("32\nENDATA\n", "32", toy_with(".5\n", "\n", kBlocks));
  EXPECT_THAT(input_error([&] { return whole_numbers.read(); }), HasSubstr("may lack digits"));
  const ToyProblem lost_period = toy_with(" Z R3 P3\nENDATA\n", "", kScenarios);
  EXPECT_THAT(input_error([&] { return lost_period.read(); }), HasSubstr("so it is cut short"));
}

ToyProblem with_chances(const std::vector<std::string>& chances) {
  std::string lines = "INDEP\n";
  for (const std::string& chance : chances) lines += fmt::format(" B R3 1 {}\n", chance);
  return ToyProblem().with_stoch(lines);
}

TEST(SmpsDialects, RoundingToTheTypedDigitsExplainsASum) {
  for (int count = 1; count <= 60; ++count) {
    for (const std::string& chance :
         {fmt::format("{:.2f}", 1.0 / count), fmt::format("{:.1E}", 1.0 / count)}) {
      const SmpsProblem problem = with_chances(std::vector(count, chance)).read();
      EXPECT_NEAR(problem.program.probability.back() * count, 1, 1e-12) << chance;
      EXPECT_THAT(problem.warnings, IsEmpty());
    }
  }
  for (const ToyProblem& toy : {with_chances({"0.5", "0.4"}), with_chances({"0", "0", "0"}),
                                with_chances(std::vector<std::string>(25, "0.038"))}) {
    EXPECT_THAT(input_error([&] { return toy.read(); }), HasSubstr("not within 1% of one"));
  }
  EXPECT_THAT(with_chances({"0.5", "0.495"}).read().warnings,
              ElementsAre(HasSubstr("which rounding does not explain")));
  const ToyProblem one_lost =
      toy_with("01\nENDATA", "01", with_chances(std::vector<std::string>(99, "0.01")));
  EXPECT_THAT(input_error([&] { return one_lost.read(); }), HasSubstr("cut short"));
}

TEST(SmpsGuesses, AnEntryThatAllOutcomesShareRevealsNothing) {
  const std::vector<std::pair<std::string, std::string>> earlier{{" X COST 1", " X COST"},
                                                                 {" B R1 10", " B R1"},
                                                                 {" Y COST 4", " Y COST"},
                                                                 {" X R2 3", " X R2"}};
  for (std::uint64_t seed = 1; seed <= 20; ++seed) {
    RandomStream random(seed, 0, 0);
    const auto& [in_core, place] = earlier[random.integer(0, 3)];
    const std::string entry =
        seed % 2 == 0 ? in_core : fmt::format("{} {}", place, random.integer(11, 19));
    for (const char* form :
         {"BLOCKS\n BL K P3 .5\n{0}\n B R3 1\n BL K P3 .5\n{0}\n B R3 2\n",
          "BLOCKS\n BL K P3 .5\n{0}\n B R3 1\n BL K P3 .5\n B R3 2\n BL L P3 1\n{0}\n",
          "SCENARIOS\n SC A ROOT .5 P3\n{0}\n B R3 1\n SC B ROOT .5 P3\n{0}\n B R3 2\n"}) {
      const SmpsProblem problem =
          ToyProblem().with_stoch(fmt::format(fmt::runtime(form), entry)).read();
      const ToyProblem plain =
          toy_with(in_core, entry).with_stoch("INDEP\n B R3 1 .5\n B R3 2 .5\n");
      EXPECT_EQ(all_numbers(problem), all_numbers(plain.read())) << form << entry;
      EXPECT_EQ(all_said(problem), "");
    }
  }
  EXPECT_EQ(ToyProblem().with_stoch("INDEP\n B R1 5 .5\n B R1 5 .5\n").read().program.row_upper[0],
            5);
}

TEST(SmpsGuesses, AnEntryThatVariesMakesItsBlockKnown) {
  const SmpsProblem early = toy_with("K P2", "K P3", kBlocks).read();
  EXPECT_EQ(all_numbers(early), all_numbers(kBlocks.read()));
  EXPECT_THAT(early.warnings, ElementsAre(HasSubstr("'K' becomes known in 'P2'")));
  const ToyProblem first = kBlocks.with_stoch(" X COST 2\n");
  EXPECT_THAT(input_error([&] { return first.read(); }), HasSubstr("random in the first period"));
  EXPECT_THAT(ToyProblem()
                  .with_stoch("SCENARIOS\n SC A ROOT .5 P1\n B R1 9\n SC B ROOT .5 P2\n")
                  .read()
                  .warnings,
              ElementsAre(HasSubstr("scenario 'B' starts from ROOT, but takes values of 'P1'")));
}

TEST(SmpsGuesses, TheSenseComesFromTheCallerThenTheSectionThenTheComment) {
  const ToyProblem pulp = toy_with("NAME", "*SENSE:Maximize\nNAME");
  EXPECT_TRUE(pulp.read().program.maximize);
  EXPECT_THAT(pulp.read().notes, ElementsAre(HasSubstr("*SENSE:Maximize")));
  EXPECT_FALSE(toy_with("NAME", "*SENSE:Minimize\nNAME").read().program.maximize);
  EXPECT_FALSE(toy_with("ROWS", "OBJSENSE\n MIN\nROWS", pulp).read().program.maximize);
  EXPECT_FALSE(pulp.read({.maximize = false}).program.maximize);
  EXPECT_TRUE(toy_with("ROWS", "OBJSENSE MIN\nROWS").read({.maximize = true}).program.maximize);
}

TEST(SmpsGuesses, AMarkedColumnWithoutAnyBoundIsBinary) {
  const ToyProblem marked = toy_with("COLUMNS\n", "COLUMNS\n M 'MARKER' 'INTORG'\n");
  EXPECT_THAT(marked.with_core("BOUNDS\n LO S X 0\n PL S Y\n").read().program.upper,
              ElementsAre(INFINITY, INFINITY, 1));
}

TEST(SmpsGuesses, AreSaid) {
  for (const auto& [toy, said] : std::vector<std::pair<ToyProblem, std::string>>{
           {ToyProblem().with_core(" B COST 2\n"), "minus its constant, so -2 is added"},
           {ToyProblem().with_stoch("INDEP\n UP S Z -1 1\n"), "keeps its lower bound of 0"},
           {ToyProblem().with_stoch("INDEP\n UI S Z 1 1\n"), "integer column 'Z' is relaxed"},
           {toy_with(" L R1", " N F\n L R1").with_stoch("INDEP\n Z F 1 1\n"), "that row is free"},
           {toy_with(" X ", " RHS ").with_stoch("INDEP\n RHS R3 1 1\n"), "for the right-hand side"},
           {ToyProblem().with_stoch("INDEP\n X R2 1 1\n              R3 1 1\n"), "the blank name"},
           {toy_with(" L R1", " L R0\n L R1"), "rows before the first period's start"},
           {toy_with(" N COST", " L COST", toy_with("Y COST 4", "Y", toy_with("Z COST 7", "Z"))),
            "its objective is zero"},
           {ToyProblem().with_core("RANGES\n B R3 1\n").with_stoch("INDEP\n B R3 1 1\n"),
            "'B' names the ranges too"}}) {
    EXPECT_THAT(all_said(toy.read()), HasSubstr(said));
  }
}

TEST(SmpsGuesses, TheCoreTellsAColumnFromTheSetOfItsName) {
  ToyProblem toy = toy_with(" X ", " B ").with_stoch("INDEP\n B R3 31 1\n B COST 9 1\n");
  const SmpsProblem problem = toy.read();
  EXPECT_EQ(problem.program.row_lower[2], 31);
  EXPECT_EQ(problem.program.cost[0], 9);
  EXPECT_THAT(problem.warnings, ElementsAre(HasSubstr("'R3' it is taken for the right-hand side"),
                                            HasSubstr("'COST' it is taken for the column")));
  const SmpsProblem renamed = ToyProblem().with_stoch("INDEP\n RHS1 R3 31 1\n").read();
  EXPECT_EQ(renamed.program.row_lower[2], 31);
  EXPECT_THAT(renamed.warnings, ElementsAre(HasSubstr("which the core calls 'B'")));
  toy = ToyProblem().with_core(" RHS2 R3 5\n").with_stoch("INDEP\n RHS2 R3 31 1\n");
  EXPECT_THAT(input_error([&] { return toy.read(); }), HasSubstr("not the core's first set"));
}

}  // namespace
}  // namespace bqbench
