#include "generators/smps/distribution.hpp"

#include <algorithm>
#include <limits>

namespace bqbench::smps {

int Distribution::first_random_stage(const Core& core) const {
  const auto effective = [&](Changes changes) {
    std::erase_if(changes, [&](const Change& change) { return change.is_idle(core); });
    return changes;
  };
  const Changes first = effective(outcomes.front());
  int earliest = std::numeric_limits<int>::max();
  for (const Changes& outcome : outcomes) {
    const Changes other = effective(outcome);
    const auto [in_first, in_other] = std::ranges::mismatch(first, other);
    if (in_first != first.end()) earliest = std::min(earliest, in_first->stage);
    if (in_other != other.end()) earliest = std::min(earliest, in_other->stage);
  }
  return earliest;
}

}  // namespace bqbench::smps
