#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <iterator>
#include <string>

#include "generators/random/stream.hpp"
#include "tests/fuzz/readers.hpp"

namespace bqbench {
namespace {

/// The saved cases, of which those named bad-* must be refused, and each with a few bytes changed.
void replay(const char* folder, bool (*read)(std::string_view)) {
  int cases = 0;
  for (const auto& entry : std::filesystem::directory_iterator(
           std::filesystem::path(BQBENCH_SOURCE_DIR "/tests/fuzz/cases") / folder)) {
    std::ifstream file(entry.path(), std::ios::binary);
    const std::string input(std::istreambuf_iterator<char>(file), {});
    const std::string name = entry.path().filename();
    EXPECT_EQ(read(input), !name.starts_with("bad-")) << name;
    for (int seed = 0; seed < 40; ++seed) {
      RandomStream random(seed, input.size(), 0);
      std::string changed = input;
      const int last = static_cast<int>(input.size()) - 1;
      const char letter = input[random.integer(0, last)];
      changed[random.integer(0, last)] = letter;
      EXPECT_NO_THROW(read(changed)) << changed;
    }
    ++cases;
  }
  EXPECT_GT(cases, 0);
}

TEST(FuzzCases, Smps) {
  replay("smps", fuzz::read_as_smps);
}

TEST(FuzzCases, Plain) {
  replay("plain", fuzz::read_as_plain);
}

TEST(FuzzCases, Instance) {
  replay("instance", fuzz::read_as_instance);
}

}  // namespace
}  // namespace bqbench
