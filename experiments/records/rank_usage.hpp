#pragma once

#include <optional>
#include <string>
#include <vector>

#include "solvers/backends/node_work.hpp"

namespace bqbench {

class Fields;

/// How a whole solve used its ranks; results/schema.json describes the fields.
struct RankUsage {
  /// Seconds that add up to the solve's.
  struct Breakdown {
    double arithmetic = 0, imbalance = 0, root = 0, messages = 0;
    void fields(Fields& io);
  };
  /// What was stated in one phase, summed over the ranks.
  struct Work {
    std::string phase;
    std::string rates;  ///< whose rates it is charged at
    NodeWork work;
    void fields(Fields& io);
  };
  /// One rank's part of one iteration. Activity i lasts from times[i] to times[i + 1].
  struct Track {
    int rank = 0;
    std::vector<double> times = {};
    std::vector<std::string> activities = {};
    void fields(Fields& io);
  };

  std::optional<Breakdown> breakdown = {};
  std::optional<double> collectives = {};
  double rank_bytes = 0;
  std::vector<Work> work = {};
  std::vector<Track> timeline = {};

  /// They stand among the solve's own.
  void fields(Fields& io);
};

}  // namespace bqbench
