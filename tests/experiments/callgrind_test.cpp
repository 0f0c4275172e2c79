#include "experiments/launch/callgrind.hpp"

#include <gmock/gmock.h>

#include <sstream>

#include "experiments/launch/supervision.hpp"

namespace bqbench {
namespace {

constexpr const char* kDump = R"(events: Ir
summary: 1163

ob=/a folder/libplug.so
fl=???
fn=void a::(anonymous namespace)::run<std::pair<int, int> >(std::span<double, 3ul>) [clone .isra.0]
0 100
cob=/lib/libc.so.6
cfn=_int_malloc
calls=2 0
0 1000
7 20
fn=void a::(anonymous namespace)::run<char>(int)
0 3
fn=a::Pool::free(int) const
0 10
fn=0x0000000000001040
0 30

ob=/lib/libc.so.6
fn=_int_malloc
12 1000

)";

Record::Profile profile_of(const std::string& text) {
  std::istringstream dump(text);
  return read_callgrind_dump(dump);
}

TEST(CallgrindDump, GivesOwnCostsUnderPlainNamesWithoutTheAllocator) {
  const Record::Profile profile = profile_of(std::string(kDump) + "totals: 1163\n");
  EXPECT_EQ(profile.total, 163);
  EXPECT_THAT(profile.functions,
              testing::ElementsAre(testing::Pair("a::Pool::free", 10), testing::Pair("a::run", 123),
                                   testing::Pair("unnamed code in libplug.so", 30)));
}

TEST(CallgrindDump, MustAddUp) {
  EXPECT_THROW(profile_of(kDump), WorkerFailure);
  EXPECT_THROW(profile_of(std::string(kDump) + "totals: 1164\n"), WorkerFailure);
}

}  // namespace
}  // namespace bqbench
