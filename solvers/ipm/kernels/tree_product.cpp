#include "solvers/ipm/kernels/tree_product.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "solvers/ipm/kernels/kernels.hpp"
#include "solvers/model/vectors.hpp"

namespace bqbench::ipm {
namespace {

bool is_sparse_or_empty(const Block& block) {
  return block.pattern() || block.values().empty();
}

bool same_pattern(const Block& one, const Block& other) {
  return one.pattern() == other.pattern() && one.rows() == other.rows() &&
         one.columns() == other.columns();
}

bool differ(const NodeGroup& group, Block NodeBlocks::*block) {
  const auto values = [&](const Node& node) { return (node.*block).values().data(); };
  return std::ranges::adjacent_find(group.nodes, std::not_equal_to(), values) != group.nodes.end();
}

NodeGroup group_of(std::span<const Node> nodes) {
  const Node& first = nodes.front();
  NodeGroup group{nodes, std::ssize(nodes) >= kernels().lanes() && first.owned &&
                             is_sparse_or_empty(first.a) && is_sparse_or_empty(first.t)};
  if (!group.in_lanes) return group;
  first.a.for_each([&](int i, int j, double /*value*/) { group.own.push_back({i, j}); });
  first.t.for_each([&](int i, int j, double /*value*/) {
    if (group.links.empty() || group.links.back() != j) group.links.push_back(j);
    group.linking.push_back({i, static_cast<int>(group.links.size()) - 1});
  });
  return group;
}

/// Calls `visit(row, column, value)` for each U, with indices into this rank's vectors.
template <class Visit>
void for_each_linking_entry(const Tree& tree, Visit visit) {
  for_each_u(tree, [&](const Node& node, const Node& parent) {
    node.u.for_each([&](int i, int j, double value) {
      visit(parent.row_offset + i, node.column_offset + j, value);
    });
  });
}

double summand(Summands summands, double product) {
  return summands == Summands::magnitudes ? std::abs(product) : product;
}

}  // namespace

TreeProduct::TreeProduct(const Tree& tree) : tree_(&tree) {
  for (const Wave& wave : tree.waves()) {
    for (std::span<const Node> rest = tree.nodes(wave); !rest.empty();) {
      const auto end = std::ranges::find_if_not(rest, [&](const Node& node) {
        return same_pattern(node.a, rest.front().a) && same_pattern(node.t, rest.front().t);
      });
      groups_.push_back(group_of({rest.begin(), end}));
      rest = {end, rest.end()};
    }
  }
  const auto room_for = [&](auto entries) {
    std::size_t most = 0;
    for (const NodeGroup& group : groups_) {
      if (group.in_lanes) most = std::max<std::size_t>(most, entries(group));
    }
    return most * kernels().lanes();
  };
  const std::size_t rows = room_for([](auto& group) { return group.nodes.front().rows(); });
  const std::size_t columns = room_for([](auto& group) { return group.nodes.front().columns(); });
  const std::size_t links = room_for([](auto& group) { return group.links.size(); });
  const std::size_t values = room_for([](auto& group) {
    return std::max(differ(group, &NodeBlocks::a) ? group.own.size() : 0,
                    differ(group, &NodeBlocks::t) ? group.linking.size() : 0);
  });
  memory_ = simd::Arena(rows + columns + links + values);
  double* first = memory_.data();
  scratch_ = {first, first + rows, first + rows + columns, first + rows + columns + links};
}

void TreeProduct::multiply(std::span<const double> x, std::span<double> y, Summands summands) {
  for (const NodeGroup& group : groups_) {
    if (group.nodes.front().owned) {
      kernels().multiply({*tree_, group, scratch_, summands}, x.data(), y.data());
    } else {
      std::ranges::fill(part(y, group.nodes, Axis::rows), 0.0);
    }
  }
  for_each_linking_entry(*tree_, [&](std::size_t i, std::size_t j, double value) {
    y[i] += summand(summands, value * x[j]);
  });
  if (tree_->has_linking_rows()) return sum_shared(*tree_, Axis::rows, y);
  for (const Wave& wave : tree_->waves()) {
    if (!wave.shared()) continue;
    Team(tree_->comm(), wave.holders).broadcast(part(y, tree_->nodes(wave), Axis::rows));
  }
}

void TreeProduct::multiply_transposed(std::span<const double> y, std::span<double> x,
                                      Summands summands) {
  for (const NodeGroup& group : groups_) {
    if (group.nodes.front().owned) {
      kernels().multiply_transposed({*tree_, group, scratch_, summands}, y.data(), x.data());
    } else {
      std::ranges::fill(part(x, group.nodes, Axis::columns), 0.0);
    }
  }
  for_each_linking_entry(*tree_, [&](std::size_t i, std::size_t j, double value) {
    x[j] += summand(summands, value * y[i]);
  });
  sum_shared(*tree_, Axis::columns, x);
}

}  // namespace bqbench::ipm
