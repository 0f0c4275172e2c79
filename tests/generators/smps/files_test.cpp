#include <gmock/gmock.h>

#include <cmath>
#include <fstream>

#include "tests/generators/smps/toy_problem.hpp"

namespace bqbench {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

TEST(SmpsCore, GivesEachStageItsNumbers) {
  const SmpsProblem problem = ToyProblem().read();
  EXPECT_THAT(all_numbers(problem),
              ElementsAre(ElementsAre(-1, 1, 1, 0, INFINITY, -INFINITY, 10, 2),
                          ElementsAre(0, 1, 4, 0, INFINITY, 20, INFINITY, 5, 3),
                          ElementsAre(1, 1, 7, 0, INFINITY, 30, 30, 8, 6)));
  EXPECT_EQ(problem.name, "TOY");
  EXPECT_THAT(problem.program.names[1].columns, ElementsAre("Y"));
}

TEST(SmpsCore, LayoutDoesNotMatter) {
  const auto expected = all_numbers(ToyProblem().read());
  for (const auto& [from, to] : std::vector<std::pair<std::string, std::string>>{
           {" ", "\t"},
           {" ", "\xC2\xA0"},
           {"\n", "\r\n\r\n* remark\r\n"},
           {"\n", "  $ remark\n"},
           {"\n ", "\n"},
           {"\n", "\n  "},
           {" B ", " "},
           {"\n B", "\nRHS"},
           {"COLUMNS", "columns"},
           {" G ", " g "},
           {"R2 20", "R2 +.2D+02"},
           {" X R1 P1", " X COST P1"},
           {" E R3\nCOLUMNS\n", " N SPARE\n E R3\nCOLUMNS\n X SPARE 9\n"},
           {"ROWS\n", "OBJNAME\n COST\nROWS\n N SPARE\n"},
           {" X R1 P1\n Y R2 P2\n Z R3 P3\n",
            " P1\n P2\n P3\nROWS\n R3 P3\n R1 P1\n R2 p2\nCOLUMNS\n X P1\n Y P2\n Z P3\n"}}) {
    EXPECT_EQ(all_numbers(toy_with(from, to).read()), expected) << to;
  }
}

TEST(SmpsCore, FixedFormatAllowsBlanksInNames) {
  const ToyProblem toy{
      "NAME\nROWS\n N  MY COST\n G  ROW 1\nCOLUMNS\n"
      "    COL 1     MY COST   2.             ROW 1     3.\n"
      "RHS\n              ROW 1     4.\nBOUNDS\n UP           COL 1     5.\nENDATA\n",
      "TIME\nPERIODS\n    COL 1     ROW 1                    PER 1\nENDATA\n"};
  const SmpsProblem problem = toy.read();
  EXPECT_THAT(all_numbers(problem), ElementsAre(ElementsAre(-1, 1, 2, 0, 5, 4, INFINITY, 3)));
  EXPECT_THAT(problem.program.names[0].rows, ElementsAre("ROW 1"));
}

TEST(SmpsCore, RangesFollowTheRowType) {
  const auto with_range = [](const std::string& r) {
    return ToyProblem().with_core("RANGES\n S R1 " + r + " R2 " + r + "\n S R3 " + r + "\n").read();
  };
  EXPECT_THAT(with_range("2").program.row_lower, ElementsAre(8, 20, 30));
  EXPECT_THAT(with_range("2").program.row_upper, ElementsAre(10, 22, 32));
  EXPECT_THAT(with_range("-2").program.row_lower, ElementsAre(8, 20, 28));
  EXPECT_THAT(with_range("-2").program.row_upper, ElementsAre(10, 22, 30));
}

TEST(SmpsCore, EveryBoundTypeIsRead) {
  for (const auto& [lines, lower, upper, warnings] :
       std::vector<std::tuple<std::string, double, double, std::size_t>>{
           {"UP S X 4", 0, 4, 0},
           {"UP X 1e30", 0, INFINITY, 0},
           {"UP S X -4", -INFINITY, -4, 1},
           {"LO S X -5\n UP S X -4", -5, -4, 0},
           {"fx S X 3", 3, 3, 0},
           {"FR X", -INFINITY, INFINITY, 0},
           {"UP S X 4\n MI S X", -INFINITY, 4, 0},
           {"UP S X 4\n PL S X", 0, INFINITY, 0},
           {"BV S X", 0, 1, 1},
           {"LI S X 2\n UI S X 3", 2, 3, 1},
           {"SC S X 3\n LO S X 2", 0, 3, 1},
           {"UP S X -4\n LO S X -5", -5, -4, 0},
           {"UP S X -4\n UP S X 5", 0, 5, 1},
           {"SI S X 3", 0, 3, 2},
           {"UP S X 4\n UP OTHER Y 1\n UP X 5", 0, 4, 1},
           {"UP S X 4\n UP OTHER X 5", 0, 4, 1}}) {
    const SmpsProblem problem = ToyProblem().with_core("BOUNDS\n " + lines + "\n").read();
    EXPECT_EQ(problem.program.lower[0], lower) << lines;
    EXPECT_EQ(problem.program.upper[0], upper) << lines;
    EXPECT_EQ(problem.warnings.size(), warnings) << lines;
  }
}

TEST(SmpsCore, SenseConstantAndIntegers) {
  EXPECT_TRUE(toy_with("ROWS", "OBJSENSE\n MAX\nROWS").read().program.maximize);
  EXPECT_TRUE(toy_with("ROWS", "OBJSENSE maximize\nROWS").read().program.maximize);
  EXPECT_EQ(ToyProblem().with_core(" B COST 2.5\n").read().program.constant, -2.5);
  EXPECT_THAT(
      toy_with(" Y COST", " M 'MARKER' 'INTORG'\n Y COST").read().warnings,
      ElementsAre(
          HasSubstr(":11: integer column 'Y' is relaxed to a continuous one (and 1 more like it)"),
          HasSubstr(":11: integer column 'Y' has no bound, so it lies in [0, 1] (and 1")));
}

TEST(SmpsCore, CopiesCarryAnEarlyColumn) {
  const SmpsProblem problem = toy_with(" X R2 3", " X R2 3 R3 9").read();
  const auto nodes = all_numbers(problem);
  EXPECT_THAT(nodes[1], ElementsAre(0, 1, 4, 0, 0, -INFINITY, INFINITY, INFINITY,  // columns
                                    20, 0, INFINITY, 0, 5, 0, 0, 1, 3, -1));       // rows, A, T
  EXPECT_THAT(problem.program.tree.node(2).t.values(), ElementsAre(6, 9));
  EXPECT_THAT(problem.program.names[1].columns, ElementsAre("Y", ""));
  EXPECT_EQ(problem.columns, 3);
}

TEST(SmpsCore, BadInputNamesFileLineAndCause) {
  for (const auto& [from, to, message] : std::vector<std::array<std::string, 3>>{
           {"ENDATA", "", "toy.cor:16: the file is cut short"},
           {"COLUMNS", "COLUMS", "toy.cor:7: unknown section 'COLUMS'; did you mean 'COLUMNS'?"},
           {" G R2", " Q R2", "toy.cor:5: expected a row type"},
           {" G R2", " G R1", "toy.cor:5: row 'R1' is defined twice"},
           {" X R2 3", " X r2 3", "toy.cor:9: unknown row 'r2'; letter case counts"},
           {" X R2 3", " X R1 3", "toy.cor:9: column 'X' has a second entry in row 'R1'"},
           {" X R2 3", " X R2 1e999", "toy.cor:9: '1e999' is not finite"},
           {" Y R3 6", " Y R1 6", "toy.cor:11: row 'R1' of period 'P1' uses column 'Y' of the"},
           {"R3 30", "R3 1e30", "row 'R3' gets the bounds [inf, inf]"},
           {"RHS\n", "QUADOBJ\n", "toy.cor:13: the QUADOBJ section (a quadratic objective)"},
           {"RHS\n", "  GENCONS\n", "toy.cor:13: the GENCONS section"},
           {" Y COST", " S1 S 'MARKER' 'SOSORG'\n Y COST", "toy.cor:10: the SOS section"},
           {"RHS\n", "TIME TOY\n", "toy.cor:13: the TIME section belongs in a separate time file"},
           {"NAME TOY", "\\* made by Pyomo *\\\nmin", "toy.cor:1: this is LP format"},
           {"NAME TOY", "Maximize", "toy.cor:1: this is LP format"},
           {"NAME TOY", "<!DOCTYPE html>", "toy.cor:1: this is HTML"},
           {"NAME TOY", "version https://git-lfs.github.com/spec/v1", "toy.cor: is a Git LFS"},
           {" X R2 3", " X R2 3 000", "toy.cor:9: expected a column, then pairs"},
           {" Y R2 P2\n Z R3 P3\nENDATA\n", "", "toy.tim:3: the file is cut short"},
           {" Z R3 P3", " X R3 P3", "toy.tim:5: column 'X' must follow"},
           {" Z R3 P3", " Z R1 P3", "toy.tim:5: row 'R1' must follow"},
           {" Z R3 P3", " Z R3", "toy.tim:5: expected a period's first column"},
           {" X R1 P1\n Y R2 P2\n Z R3 P3", " P1", "toy.tim:4: row 'R1' has no period"}}) {
    const ToyProblem toy = toy_with(from, to);
    EXPECT_THAT(input_error([&] { return toy.read(); }), HasSubstr(message));
  }
}

TEST(FindSmpsFiles, FindsTheOthersOrListsCandidates) {
  ScratchFolder folder;
  for (const char* name : {"m.cor", "m.mps", "m-2.tim", "m-3.TIM.gz", "m-2-1.sto", "m-2-16.sto",
                           "m-3-6.stoch", "other.sto"}) {
    folder.write(name, "");
  }
  folder.write("data.txt", "* remark\nNAME M\nSCENARIOS\n");
  const auto find = [&](std::vector<std::filesystem::path> given) {
    for (std::filesystem::path& path : given) path = folder.path() / path;
    const SmpsFiles files = find_smps_files(given);
    return std::vector<std::string>{files.core.filename(), files.time.filename(),
                                    files.stoch.filename()};
  };
  EXPECT_THAT(find({"m-2-16.sto"}), ElementsAre("m.cor", "m-2.tim", "m-2-16.sto"));
  EXPECT_THAT(find({"m-2-1"}), ElementsAre("m.cor", "m-2.tim", "m-2-1.sto"));
  EXPECT_THAT(find({"m-3.TIM.gz"}), ElementsAre("m.cor", "m-3.TIM.gz", "m-3-6.stoch"));
  EXPECT_THAT(find({"data.txt", "m.mps", "m-2.tim"}), ElementsAre("m.mps", "m-2.tim", "data.txt"));
  EXPECT_THAT(input_error([&] { find({"m-2.tim"}); }),
              testing::ContainsRegex("which stoch file.*m-2-1.sto, .*m-2-16.sto\\)"));
  EXPECT_THAT(input_error([&] { find({"m-2-17"}); }), HasSubstr("no such file"));
  EXPECT_THAT(input_error([&] { find({"m.cor", "m.mps"}); }), HasSubstr("are both core files"));
}

TEST(FindSmpsFiles, TakesTheOnlyCandidateAndSaysSo) {
  ScratchFolder folder;
  for (const char* name : {"base.cor", "base.mps", "two.tim", "env.sto.1", "env.sto.2"}) {
    folder.write(name, "STOCH\n");
  }
  std::vector<std::string> notes;
  const SmpsFiles files = find_smps_files(std::vector{folder.path() / "env.sto.2"}, notes);
  EXPECT_EQ(files.core.filename(), "base.cor");
  EXPECT_THAT(notes, ElementsAre(HasSubstr("two.tim: is taken as the time file, being the only"),
                                 HasSubstr("base.cor: is taken as the core file")));
  EXPECT_THAT(input_error([&] { find_smps_files(std::vector{folder.path()}); }),
              HasSubstr("env.sto.1, "));
  const auto list = folder.write("p.smps", "base.mps\r\ntwo.tim\r\nenv.sto.1 \r\n");
  EXPECT_EQ(find_smps_files(std::vector{list}).stoch.filename(), "env.sto.1");
}

TEST(SmpsCollection, PublicProblemsHaveTheirListedSizes) {
  const std::filesystem::path folder = BQBENCH_SOURCE_DIR "/../shared/smps";
  std::ifstream table(folder / "optima.tsv");
  if (!table) GTEST_SKIP() << "needs the public problems in " << folder;
  table.ignore(1000, '\n');
  std::array<std::string, 3> names;
  std::array<std::int64_t, 4> listed{};
  int problems = 0;
  while (table >> names[0] >> names[1] >> names[2] >> listed[0] >> listed[1] >> listed[2] >>
         listed[3]) {
    table.ignore(1000, '\n');
    const SmpsProblem read = read_smps({folder / names[0], folder / names[1], folder / names[2]});
    EXPECT_THAT(listed,
                ElementsAre(read.program.tree.stages(), read.scenarios, read.rows, read.columns))
        << names[2];
    ++problems;
  }
  EXPECT_GT(problems, 0);
  const SmpsFiles ssn = find_smps_files(std::vector{folder / "ssn"});
  EXPECT_THAT(input_error([&] { read_smps(ssn); }), HasSubstr("1.02e+70 scenarios"));
  EXPECT_EQ(read_smps(ssn, {.sample = 100}).scenarios, 100);
}

}  // namespace
}  // namespace bqbench
