#pragma once

#include <cstddef>
#include <limits>
#include <vector>

#include "generators/smps/changes.hpp"

namespace bqbench::smps {

/// Watches a stoch file for signs that it is cut short, in case it turns out to lack ENDATA.
/// `ProbabilitySum` looks for one more.
class Ending {
 public:
  Ending(Records& records, int periods) : records_(records), periods_(periods) {}

  /// The current record ends with a value for this slot.
  void see_value(int slot);
  /// An outcome or scenario is complete. It need not repeat the periods before `branch`.
  void see_group(int distribution, int branch, const Changes& changes);
  /// At the end of the file. Fails if it looks cut short, and warns if it only lacks ENDATA.
  void check(bool after_header) const;

 private:
  Records& records_;
  int periods_;
  std::vector<int> places_;  // by slot: after the point in all its values; 0 if they differ
  int distribution_ = std::numeric_limits<int>::min();
  std::vector<std::size_t> fewest_entries_;  // by period, in its groups that have any
  bool short_group_ = false;
};

}  // namespace bqbench::smps
