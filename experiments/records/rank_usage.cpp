#include "experiments/records/rank_usage.hpp"

#include "experiments/records/fields.hpp"

namespace bqbench {

void RankUsage::Breakdown::fields(Fields& io) {
  io("arithmetic", arithmetic, Fields::kAlways);
  io("imbalance", imbalance, Fields::kAlways);
  io("root", root, Fields::kAlways);
  io("messages", messages, Fields::kAlways);
}

void RankUsage::Work::fields(Fields& io) {
  io("phase", phase);
  io("rates", rates);
  io("calls", work.calls, Fields::kAlways);
  io("flops", work.flops, Fields::kAlways);
  io("bytes", work.bytes, Fields::kAlways);
}

void RankUsage::Track::fields(Fields& io) {
  io("rank", rank, Fields::kAlways);
  io("times", times);
  io("activities", activities);
}

void RankUsage::fields(Fields& io) {
  io("breakdown", breakdown);
  io("collectives", collectives);
  io("rank_bytes", rank_bytes);
  io("work", work);
  io("timeline", timeline);
}

}  // namespace bqbench
