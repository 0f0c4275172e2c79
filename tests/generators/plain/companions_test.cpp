#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <sstream>

#include "generators/lp/mps_writer.hpp"
#include "generators/problem/open_problem.hpp"
#include "tests/support/scratch_folder.hpp"

namespace bqbench {
namespace {

class Companions : public testing::Test {
 protected:
  void copy(const std::string& extension, const std::string& name) const {
    copy_file(
        std::filesystem::path(BQBENCH_SOURCE_DIR "/generators/smps/example/grain" + extension),
        folder.path() / name);
  }
  [[nodiscard]] OpenedProblem open(const std::string& name, const OpenOptions& options = {}) const {
    return open_problem(std::vector{folder.path() / name}, options);
  }

  ScratchFolder folder;
};

TEST_F(Companions, AnMpsFileIsPlainUntilItsSmpsFilesComeAndAgainWithFlat) {
  copy(".cor", "grain.mps");
  EXPECT_TRUE(open("grain.mps").plain);
  copy(".tim", "grain.tim");
  EXPECT_THAT(input_error([&] { (void)open("grain.mps"); }), testing::HasSubstr("no stoch file"));
  copy(".sto", "grain.sto");
  EXPECT_EQ(open("grain.mps").program.tree.stages(), 3);
  EXPECT_TRUE(open("grain.mps", {.flat = true}).plain);
}

TEST_F(Companions, APlainLpPastTheMemoryIsRefused) {
  copy(".cor", "grain.mps");
  EXPECT_THAT(input_error([&] { (void)open("grain.mps", {{.memory_bytes = 1000}}); }),
              testing::HasSubstr("grain.mps: this LP needs about"));
}

TEST_F(Companions, ACoreIsNeverPlainByItself) {
  copy(".cor", "grain.cor");
  EXPECT_THAT(input_error([&] { (void)open("grain.cor"); }), testing::HasSubstr("no stoch file"));
}

TEST_F(Companions, FilesOfOtherNamesCountOnlyIfTheyFit) {
  copy(".cor", "core.mps");
  copy(".tim", "time.tim");
  copy(".sto", "stoch.sto");
  const OpenedProblem problem = open("core.mps");
  EXPECT_FALSE(problem.plain);
  folder.write("other.mps", "NAME\nROWS\n N obj\nCOLUMNS\n x obj 1\nENDATA\n");
  EXPECT_TRUE(open("other.mps").plain);
  std::ostringstream exported;
  write_mps(problem.program, exported);
  folder.write("stoch.mps", exported.str());
  EXPECT_TRUE(open("stoch.mps").plain);
}

}  // namespace
}  // namespace bqbench
