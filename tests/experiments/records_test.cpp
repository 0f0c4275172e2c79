#include <gmock/gmock.h>
#include <rapidcheck.h>

#include "experiments/records/fields.hpp"
#include "experiments/worker/protocol.hpp"

namespace bqbench {
namespace {

using testing::ElementsAre;

TEST(Fields, AJobCrossesTheWireAsItIs) {
  EXPECT_TRUE(rc::check([](std::uint64_t seed, bool probe) {
    // Zero is among them, though it is not the default.
    const int warmup = *rc::gen::inRange(0, 3);
    const double mu = std::ldexp(*rc::gen::inRange(0, 1000), -40);
    MeasureJob asked;
    asked.warmup = warmup;
    asked.probe_peak = probe;
    asked.backend = "a \"b\"\n";
    asked.instance = {.seed = seed, .mu = mu};
    const Job sent{asked};
    const auto job = std::get<MeasureJob>(decode_job(encode_job(sent)).task.value());
    RC_ASSERT(job.backend == "a \"b\"\n");
    RC_ASSERT(job.instance.seed == seed && job.instance.mu == mu);
    RC_ASSERT(job.warmup == warmup && job.probe_peak == probe);
  }));
}

TEST(Fields, AValueThatIsNotFiniteDoesNotComeBackAsZero) {
  Solve sent{.status = "numerical_failure", .log = {{{.mu = std::nan("")}, ""}}};
  Solve solve;
  Fields::read(Json::parse(to_text(Fields::write_all(sent))), solve);
  EXPECT_TRUE(std::isnan(solve.log.at(0).iteration.mu));
}

TEST(Record, RoundsJoinTheirSamplesAndKeepTheWorstError) {
  const auto round = [](double time, double error) {
    Record record{.seconds = {{time}, {time}, {time}}, .rounds = {1}, .flops = 1 / time};
    record.judge(error);
    return record;
  };
  Record record;
  record.add_round(round(1, 1e-15));
  record.add_round(round(2, 1e-17));
  EXPECT_TRUE(record.ok());
  EXPECT_THAT(record.seconds.solve, ElementsAre(1, 2));
  EXPECT_THAT(record.rounds, ElementsAre(1, 1));
  EXPECT_EQ(record.backward_error, 1e-15);
  EXPECT_EQ(record.flops, 0.5);
  record.add_round(round(3, std::nan("")));
  EXPECT_EQ(record.status, Status::failed);
}

}  // namespace
}  // namespace bqbench
