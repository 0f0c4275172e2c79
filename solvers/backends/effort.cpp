#include "solvers/backends/effort.hpp"

#include <array>

namespace bqbench {

Effort effort_of_nodes(const Tree& tree, const std::function<Effort(const Node&)>& effort_of) {
  std::array<double, 2> sums{};
  for (const Node& node : tree.nodes()) {
    if (!node.owned) continue;
    const Effort own = effort_of(node);
    sums[0] += own.factor_nonzeros;
    sums[1] += own.factor_flops;
  }
  tree.comm().sum(sums);
  return {sums[0], sums[1]};
}

}  // namespace bqbench
