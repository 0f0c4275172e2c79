#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "solvers/ipm/block_rows.hpp"
#include "solvers/ipm/problem.hpp"
#include "solvers/ipm/stage_table.hpp"
#include "solvers/model/vectors.hpp"

// What the steps of presolve share.

namespace bqbench::ipm {

/// A reduction that enables another takes a round. Longer chains stay in the LP.
inline constexpr int kMostRounds = 20;
/// An entry below this share of its row's largest would move too much into the costs.
inline constexpr double kLeastPivot = 1e-3;

/// a <= b, but for rounding.
inline bool at_most(double a, double b) {
  constexpr double kRounding = 1e-13;
  return a <= b || (std::isfinite(a - b) && a - b <= kRounding * (std::abs(a) + std::abs(b)));
}

inline bool same_number(double a, double b) {
  return at_most(a, b) && at_most(b, a);
}

/// a - b, without the remainder of rounding that could make a column look unbounded.
inline double difference(double a, double b) {
  return same_number(a, b) ? 0 : a - b;
}

/// The data that presolve changes. A row is made free or a column fixed, and `StandardForm` drops
/// them.
struct Reduction {
  std::vector<double> lower;
  std::vector<double> upper;
  std::vector<double> row_lower;
  std::vector<double> row_upper;
  std::vector<double> cost = {};  ///< empty while it is the original's
  double constant = 0;

  [[nodiscard]] bool is_free_row(std::size_t at) const {
    return std::isinf(row_lower[at]) && std::isinf(row_upper[at]);
  }
  void free_row(std::size_t at) {
    row_lower[at] = -kInfinity;
    row_upper[at] = kInfinity;
  }
  /// Subtracts `price` times a row from the costs. See `add_to_parents`.
  void charge(const Tree& tree, const NodeRows& at, int row, double price) {
    const auto subtract = [&](BlockRows rows, const Node& owner) {
      double* costs = cost.data() + owner.column_offset;
      rows.for_each(row,
                    [&](int j, double value) { costs[j] = difference(costs[j], price * value); });
    };
    subtract(at.own, at.node);
    if (at.node.owned && at.node.parent >= 0) subtract(at.linking, tree.node(at.node.parent));
  }
};

/// 1 for the rows that meet `test(at)` in some node of their stage. Collective.
template <class Test>
StageTable rows_where(const Tree& tree, Test test) {
  StageTable table(tree, Axis::rows, 0);
  for (const Node& node : tree.nodes()) {
    const std::span<double> met = table[node.depth];
    for (int i = 0; i < node.rows(); ++i) {
      if (met[i] == 0 && test(node.row_offset + i)) met[i] = 1;
    }
  }
  tree.comm().max(table.all());
  return table;
}

inline StageTable live_rows(const Tree& tree, const Reduction& reduction) {
  return rows_where(tree, [&](std::size_t at) { return !reduction.is_free_row(at); });
}

/// The range of a sum of terms value x, with each x between its bounds.
struct Activity {
  double least = 0;
  double most = 0;

  void add(double value, double lower, double upper) {
    least += value * (value > 0 ? lower : upper);
    most += value * (value > 0 ? upper : lower);
  }
};

/// Calls `visit(node)` for this rank's nodes of one stage.
template <class Visit>
void for_each_in_stage(const Tree& tree, int depth, Visit visit) {
  for (const Wave& wave : tree.waves()) {
    if (wave.depth != depth) continue;
    for (const Node& node : tree.nodes(wave)) visit(node);
  }
}

/// Lets `add()` add the terms of a stage's owned nodes to their parents' columns of `v`, and then
/// gives all holders of a parent the same sum. Collective.
template <class Add>
void add_to_parents(const Tree& tree, int depth, std::span<double> v, Add add) {
  const auto for_shared_parents = [&](auto visit) {
    for (const Wave& wave : tree.waves()) {
      if (wave.depth == depth - 1 && wave.shared()) {
        visit(wave, part(v, tree.nodes(wave), Axis::columns));
      }
    }
  };
  for_shared_parents([&](const Wave& wave, std::span<double> entries) {
    if (!tree.node(wave.first).owned) std::ranges::fill(entries, 0.0);
  });
  add();
  for_shared_parents([&](const Wave& wave, std::span<double> entries) {
    Team(tree.comm(), wave.holders).sum(entries);
  });
}

}  // namespace bqbench::ipm
