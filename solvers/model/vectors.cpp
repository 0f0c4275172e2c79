#include "solvers/model/vectors.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>
#include <type_traits>
#include <utility>

namespace bqbench {
namespace {

/// Sparse columns are short, so walking a pattern costs more than the arithmetic. This many nodes
/// that share a pattern share one walk.
constexpr std::size_t kBatch = 4;

/// The values of one block of each node in a batch, and the vector entries that it joins.
template <class Rows, class Columns>
struct Batch {
  std::array<const double*, kBatch> values;
  std::array<Rows*, kBatch> y;
  std::array<Columns*, kBatch> x;
};

/// y += B x
void add_products(const Pattern& pattern, const Batch<double, const double> batch) {
  const int* start = pattern.column_start.data();
  const int* row = pattern.row_index.data();
  for (int j = 0; j < pattern.columns; ++j) {
    if (start[j] == start[j + 1]) continue;
    std::array<double, kBatch> x{};
    for (std::size_t k = 0; k < kBatch; ++k) x[k] = batch.x[k][j];
    for (int p = start[j]; p < start[j + 1]; ++p) {
      for (std::size_t k = 0; k < kBatch; ++k) batch.y[k][row[p]] += batch.values[k][p] * x[k];
    }
  }
}

/// x += B^T y
void add_products(const Pattern& pattern, const Batch<const double, double> batch) {
  const int* start = pattern.column_start.data();
  const int* row = pattern.row_index.data();
  for (int j = 0; j < pattern.columns; ++j) {
    if (start[j] == start[j + 1]) continue;
    std::array<double, kBatch> sum{};
    for (int p = start[j]; p < start[j + 1]; ++p) {
      for (std::size_t k = 0; k < kBatch; ++k) sum[k] += batch.values[k][p] * batch.y[k][row[p]];
    }
    for (std::size_t k = 0; k < kBatch; ++k) batch.x[k][j] += sum[k];
  }
}

bool share_patterns(std::span<const Node> nodes) {
  const Node& first = nodes.front();
  return first.a.pattern() && first.t.pattern() &&
         std::ranges::all_of(nodes, [&](const Node& node) {
           return node.a.pattern() == first.a.pattern() && node.t.pattern() == first.t.pattern();
         });
}

/// Adds a wave's part of A x to y, or of A^T y to x: whichever is not const, after `clear(nodes)`.
template <class Rows, class Columns, class Clear>
void add_wave(const Tree& tree, const Wave& wave, Rows* y, Columns* x, Clear clear) {
  const auto columns_of = [&](const Node& node, const Block& block) {
    return x + (&block == &node.a ? node : tree.node(node.parent)).column_offset;
  };
  for (std::span<const Node> nodes = tree.nodes(wave); !nodes.empty();) {
    const bool batched = nodes.size() >= kBatch && share_patterns(nodes.first(kBatch));
    const std::span<const Node> taken = nodes.first(batched ? kBatch : 1);
    nodes = nodes.subspan(taken.size());
    clear(taken);
    for (const auto member : {&NodeBlocks::a, &NodeBlocks::t}) {
      const Node& first = taken.front();
      const Block& block = first.*member;
      if (block.values().empty()) continue;
      if (batched) {
        Batch<Rows, Columns> batch{};
        for (std::size_t k = 0; k < kBatch; ++k) {
          batch.values[k] = (taken[k].*member).values().data();
          batch.y[k] = y + taken[k].row_offset;
          batch.x[k] = columns_of(taken[k], taken[k].*member);
        }
        add_products(*block.pattern(), batch);
      } else if constexpr (std::is_const_v<Columns>) {
        block.add_product(columns_of(first, block), y + first.row_offset);
      } else {
        block.add_transposed_product(y + first.row_offset, columns_of(first, block));
      }
    }
  }
}

}  // namespace

void multiply(const Tree& tree, std::span<const double> x, std::span<double> y) {
  const auto clear = [&](auto nodes) { std::ranges::fill(part(y, nodes, Axis::rows), 0.0); };
  for (const Wave& wave : tree.waves()) {
    if (tree.node(wave.first).owned) {
      add_wave(tree, wave, y.data(), x.data(), clear);
    } else {
      clear(tree.nodes(wave));
    }
  }
  if (tree.has_linking_rows()) {
    for_each_u(tree, [&](const Node& node, const Node& parent) {
      node.u.add_product(x.data() + node.column_offset, y.data() + parent.row_offset);
    });
    return sum_shared(tree, Axis::rows, y);
  }
  // The owner alone multiplies, since the holders of a node must stay equal to the last bit.
  for (const Wave& wave : tree.waves()) {
    if (wave.shared()) {
      Team(tree.comm(), wave.holders).broadcast(part(y, tree.nodes(wave), Axis::rows));
    }
  }
}

void multiply_transposed(const Tree& tree, std::span<const double> y, std::span<double> x) {
  const auto clear = [&](auto nodes) { std::ranges::fill(part(x, nodes, Axis::columns), 0.0); };
  for (const Wave& wave : tree.waves()) {
    if (tree.node(wave.first).owned) {
      add_wave(tree, wave, y.data(), x.data(), clear);
    } else {
      clear(tree.nodes(wave));
    }
  }
  for_each_u(tree, [&](const Node& node, const Node& parent) {
    node.u.add_transposed_product(y.data() + parent.row_offset, x.data() + node.column_offset);
  });
  sum_shared(tree, Axis::columns, x);
}

double dot(const Tree& tree, Axis axis, std::span<const double> u, std::span<const double> v) {
  double sum = 0;
  for (const Wave& wave : tree.waves()) {
    if (!tree.node(wave.first).owned) continue;
    const auto left = part(u, tree.nodes(wave), axis);
    sum += std::transform_reduce(left.begin(), left.end(), part(v, tree.nodes(wave), axis).begin(),
                                 0.0);
  }
  return tree.comm().sum(sum);
}

double max_norm(const Tree& tree, std::span<const double> v) {
  double norm = 0;
  bool has_nan = false;
  for (const double value : v) {
    norm = std::max(norm, std::abs(value));
    has_nan |= std::isnan(value);
  }
  return tree.comm().max(has_nan ? std::numeric_limits<double>::infinity() : norm);
}

void sum_shared(const Tree& tree, Axis axis, std::span<double> v) {
  for (const Wave& wave : tree.waves()) {
    if (wave.shared()) Team(tree.comm(), wave.holders).sum(part(v, tree.nodes(wave), axis));
  }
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

std::vector<double> gather_vector(const Tree& tree, Axis axis, std::span<const double> v) {
  std::vector<double> packed;  // id, length and entries, node after node
  for (const Node& node : tree.nodes()) {
    if (!node.owned) continue;
    const auto entries = part(v, node, axis);
    packed.push_back(node.id);
    packed.push_back(static_cast<double>(entries.size()));
    packed.insert(packed.end(), entries.begin(), entries.end());
  }
  packed = tree.comm().gather(packed);

  std::vector<std::pair<double, std::span<const double>>> pieces;
  for (std::size_t at = 0; at < packed.size(); at += 2 + pieces.back().second.size()) {
    pieces.emplace_back(
        packed[at], std::span(packed).subspan(at + 2, static_cast<std::size_t>(packed[at + 1])));
  }
  std::ranges::sort(pieces, {}, [](const auto& piece) { return piece.first; });
  std::vector<double> whole;
  for (const auto& piece : pieces)
    whole.insert(whole.end(), piece.second.begin(), piece.second.end());
  return whole;
}

std::vector<std::int64_t> global_offsets(const Tree& tree, Axis axis) {
  std::vector<double> offsets;
  double owned = 0;
  for (const Node& node : tree.nodes()) {
    offsets.push_back(owned);
    if (node.owned) owned += extent(node, axis);
  }
  const double before = tree.comm().sum_before(owned);
  for (double& first : offsets) first += before;
  for (const Wave& wave : tree.waves()) {
    if (wave.shared()) {
      Team(tree.comm(), wave.holders)
          .broadcast(std::span(offsets).subspan(wave.first, wave.last - wave.first));
    }
  }
  return {offsets.begin(), offsets.end()};
}

}  // namespace bqbench
