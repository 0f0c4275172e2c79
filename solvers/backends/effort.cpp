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

std::vector<double> sum_over_children(const Tree& tree,
                                      const std::function<double(const Node&)>& value_of) {
  std::vector<double> sums(tree.nodes().size());
  for (const Node& node : tree.nodes().subspan(1))
    sums[node.parent] += node.owned ? value_of(node) : 0;
  for (const Wave& wave : tree.waves()) {
    if (!wave.shared()) continue;
    Team(tree.comm(), wave.holders).sum(std::span(sums).first(wave.last).subspan(wave.first));
  }
  return sums;
}

}  // namespace bqbench
