#include "experiments/plan/settings.hpp"

#include <gmock/gmock.h>
#include <rapidcheck.h>

#include "experiments/plan/instance_options.hpp"
#include "experiments/system/process.hpp"

namespace bqbench {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::ThrowsMessage;

Settings typed(std::initializer_list<std::pair<const char*, const char*>> options) {
  Settings settings;
  for (const auto& option : options) settings.set(option.first, option.second);
  return settings;
}

TEST(Settings, ReadsListsRangesProductsAndSizes) {
  EXPECT_THAT(typed({{"k", "3, 10:35:10,7:8"}}).integers("k", {}, 1),
              ElementsAre(3, 10, 20, 30, 7, 8));
  EXPECT_THAT(typed({{"f", "4x4X8, 2 \xc3\x97 3"}}).products("f"),
              ElementsAre(ElementsAre(4, 4, 8), ElementsAre(2, 3)));
  EXPECT_EQ(typed({{"m", "1.5GB"}}).bytes("m", 0), 1.5e9);
  EXPECT_EQ(typed({{"m", "2 MiB"}}).bytes("m", 0), 2 << 20);
}

TEST(Settings, AnErrorNamesTheOptionAndTheCause) {
  const auto refuses = [](const char* name, const char* value, const char* cause) {
    EXPECT_THAT(
        [&] {
          instances_of(typed({{name, value}}));
        },
        ThrowsMessage<InputError>(
            testing::AllOf(HasSubstr(std::string("--") + name), HasSubstr(cause))));
  };
  refuses("k", "0", "at least 1");
  refuses("k", "1,,2", "empty item");
  refuses("k", "2.5", "not a whole number");
  refuses("k", "9:3", "ends before it starts");
  refuses("k", "1:9:0", "at least 1");
  refuses("k", "1:2000000000", "more than");
  refuses("k", "99999999999999999999", "overflows");
  refuses("block", "7x5", "more rows than columns");
  refuses("block", "7", "ROWSxCOLUMNS");
  refuses("block", "70000x70000", "overflows");
  refuses("fanout", "70000x70000", "overflows");
  refuses("mu", "nan", "not a positive number");
}

TEST(Settings, ASweepIsTheProductOfItsLists) {
  const std::vector<InstanceSpec> instances =
      instances_of(typed({{"block", "2x3,4x5"}, {"kk", "6"}, {"k", "7:9"}, {"seed", "1,2"}}));
  ASSERT_EQ(instances.size(), 12);
  EXPECT_THAT(instances.back().fanout, ElementsAre(6, 9));
  EXPECT_EQ(instances.back().columns, 5);
}

TEST(Process, TheShellReadsJoinedWordsAsTheyWere) {
  EXPECT_TRUE(rc::check([] {
    const auto word =
        rc::gen::container<std::string>(rc::gen::elementOf(std::string("a '\"$\\*;`")));
    const auto words = *rc::gen::container<std::vector<std::string>>(3, word);
    RC_ASSERT(split_words(join_words(words)) == words);
    std::vector<std::string> echoed;
    run_program({.words = {"sh", "-c", "printf '%s\\n' " + join_words(words)},
                 .on_line = [&](std::string_view line) { echoed.emplace_back(line); }});
    RC_ASSERT(echoed == words);
  }));
}

TEST(Process, TellsHowAProgramEnded) {
  const auto ending = [](std::vector<std::string> words) {
    return run_program({.words = std::move(words), .on_line = [](std::string_view) {}}).describe();
  };
  EXPECT_EQ(ending({"sh", "-c", "echo no good >&2; exit 3"}), "exited with status 3: no good");
  EXPECT_THAT(ending({"sh", "-c", "kill -9 $$"}), HasSubstr("killed by signal 9"));
  EXPECT_THAT(ending({"/no/such/program"}), HasSubstr("cannot start /no/such/program"));
}

}  // namespace
}  // namespace bqbench
