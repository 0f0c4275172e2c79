#include "solvers/backends/sweep.hpp"

#include <utility>

#include "solvers/model/errors.hpp"

namespace bqbench {

void Sweep::throw_if_broken(const char* cause) {
  if (tree_->comm().size() > 1) announce(Activity::communication);
  const int node = static_cast<int>(tree_->comm().max(std::exchange(broken_, -1)));
  if (node >= 0) throw Breakdown(node, cause);
}

// Each value that arrives is added to one of this rank's.
void Sweep::state_messages(std::uint64_t received_bytes) const {
  const double values = static_cast<double>(received_bytes) / sizeof(double);
  counter_->count(dense_work::call(values, 3 * values));
}

}  // namespace bqbench
