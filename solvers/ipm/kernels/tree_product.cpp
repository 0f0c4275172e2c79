#include "solvers/ipm/kernels/tree_product.hpp"

#include <algorithm>

#include "solvers/ipm/problem/entries.hpp"

namespace bqbench::ipm {

void TreeProduct::apply(Axis axis, Summands summands, std::span<const double> from,
                        std::span<double> to) const {
  const bool transposed = axis == Axis::columns;
  const auto add = [&](const Block& block, const Node& of_rows, const Node& of_columns) {
    if (block.values().empty()) return;
    kernels_.add_product(block, transposed, summands,
                         from.data() + offset(transposed ? of_rows : of_columns, other_axis(axis)),
                         to.data() + offset(transposed ? of_columns : of_rows, axis));
  };
  for (const Node& node : tree_.nodes()) {
    std::ranges::fill(part(to, node, axis), 0.0);
    if (!node.owned) continue;
    add(node.a, node, node);
    if (node.parent < 0) continue;
    add(node.t, node, tree_.node(node.parent));
    add(node.u, tree_.node(node.parent), node);
  }
  sum_shared(tree_, axis, to);
}

}  // namespace bqbench::ipm
