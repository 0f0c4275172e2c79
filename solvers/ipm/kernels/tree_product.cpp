#include "solvers/ipm/kernels/tree_product.hpp"

#include <algorithm>
#include <cmath>

#include "solvers/ipm/problem/entries.hpp"

namespace bqbench::ipm {
namespace {

/// Walking a pattern costs more than the arithmetic, so one walk serves both sums.
void add_sparse_with_sizes(const Block& block, bool transposed, const double* from, double* to,
                           double* sizes) {
  const auto add = [&](int k, double term) {
    to[k] += term;
    sizes[k] += std::abs(term);
  };
  if (transposed)
    return block.for_each([&](int i, int j, double value) { add(j, value * from[i]); });
  block.for_each([&](int i, int j, double value) { add(i, value * from[j]); });
}

}  // namespace

void TreeProduct::apply(Axis axis, Summands summands, std::span<const double> from,
                        std::span<double> to, std::span<double> sizes) const {
  const bool transposed = axis == Axis::columns;
  const auto add = [&](const Block& block, const Node& of_rows, const Node& of_columns) {
    if (block.values().empty()) return;
    const double* factors =
        from.data() + offset(transposed ? of_rows : of_columns, other_axis(axis));
    const std::size_t first = offset(transposed ? of_columns : of_rows, axis);
    if (!sizes.empty()) {
      if (block.pattern())
        return add_sparse_with_sizes(block, transposed, factors, &to[first], &sizes[first]);
      kernels_.add_product(block, transposed, Summands::magnitudes, factors, &sizes[first]);
    }
    kernels_.add_product(block, transposed, summands, factors, &to[first]);
  };
  for (const Node& node : tree_.nodes()) {
    std::ranges::fill(part(to, node, axis), 0.0);
    if (!sizes.empty()) std::ranges::fill(part(sizes, node, axis), 0.0);
    if (!node.owned) continue;
    add(node.a, node, node);
    if (node.parent < 0) continue;
    add(node.t, node, tree_.node(node.parent));
    add(node.u, tree_.node(node.parent), node);
  }
  sum_shared(tree_, axis, to);
}

}  // namespace bqbench::ipm
