#include "experiments/regression/report.hpp"

#include <gmock/gmock.h>

#include "experiments/records/json.hpp"

namespace bqbench {
namespace {

using testing::ContainsRegex;
using testing::HasSubstr;
using testing::Not;
using testing::StartsWith;

Judgement mixed_judgement() {
  const PhaseJudgement steady{"factorize", 1, 1, {1, 0, 1.02}, Verdict::pass};
  const PhaseJudgement slowed{"solve", 1, 1.2, {1.2, 1.1, 1.3}, Verdict::regression};
  const PhaseJudgement open{"analyze", 1, 2, {.ratio = 2}, Verdict::undecided};
  return {"old",
          "new",
          {},
          {{"steady", "a", Verdict::pass, {}, {steady, open}, 7},
           {"BM<a|b>\n*&\xff", "b", Verdict::regression, {"slower"}, {steady, slowed}, 20},
           {"fresh", "c", Verdict::uncompared, {"new"}}}};
}

TEST(Report, TableShowsThePhaseThatDecided) {
  const std::string text = terminal_report(mixed_judgement());
  EXPECT_THAT(text, ContainsRegex("steady +factorize .* 1.000 +up to 1.020 +7 +pass\n"));
  EXPECT_THAT(text, ContainsRegex("solve .* 1.200 +1.100 to 1.300 +20 +regression: slower\n"));
  EXPECT_THAT(text, HasSubstr("regression: 1 regressed, 0 undecided, 1 passed, 1 not compared"));
}

TEST(Report, NamesStayTextInMarkup) {
  EXPECT_THAT(markdown_report(mixed_judgement()), HasSubstr("| BM&#60;a&#124;b&#62;"));
  for (const auto render : {markdown_report, junit_report}) {
    for (const char* raw : {"<a", "\n*&", "\xff"}) {
      EXPECT_THAT(render(mixed_judgement()), Not(HasSubstr(raw)));
    }
  }
}

TEST(Report, JsonHoldsEveryPhaseAndNullForAnOpenEnd) {
  const Json phases = Json::parse(json_report(mixed_judgement()))["cases"][0]["phases"];
  EXPECT_EQ(phases["factorize"]["upper"], 1.02);
  EXPECT_TRUE(phases["analyze"]["upper"].is_null());
}

TEST(Report, EachFormatKnowsItsOwnFiles) {
  for (const ReportFormat& format : report_formats()) {
    EXPECT_THAT(format.render(mixed_judgement()), StartsWith(std::string(format.opening)));
  }
}

}  // namespace
}  // namespace bqbench
