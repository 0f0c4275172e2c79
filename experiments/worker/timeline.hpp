#pragma once

#include <ostream>
#include <string_view>
#include <vector>

#include "experiments/records/rank_usage.hpp"
#include "experiments/worker/worker.hpp"

namespace bqbench {

/// `method` is all that a whole solve does outside the back-end.
enum class Phase { method, analyze, factorize, substitute };
std::vector<std::string> names_of(Phase);

inline constexpr std::string_view kTraceOpening = R"({"otherData":{"writer":"bqbench")";

/// What the ranks did when, in seconds since a common start.
class Timeline {
 public:
  /// This rank's next span. None may begin before the last has ended.
  void add(double start, double end, Phase phase, Activity activity);
  /// This rank has finished an iteration, or a pass, with its last span.
  void end_step();

  /// Brings the spans to rank 0: those of all ranks, or of evenly spaced ones if there are too
  /// many for a viewer. Collective.
  void gather(const Communicator& comm);

  // On rank 0, after `gather`.
  /// In Chrome's trace-event JSON, which Perfetto opens.
  void write(std::ostream& out, const CaseId& id, std::string_view step_name) const;
  /// The middle step of a few ranks.
  [[nodiscard]] std::vector<RankUsage::Track> excerpt() const;

 private:
  /// All are doubles, so that one gather moves them.
  struct Span {
    double rank, step, start, end, phase, activity;
  };

  static std::string name_of_span(const Span& span);

  std::vector<Span> spans_;
  int step_ = 0;
};

}  // namespace bqbench
