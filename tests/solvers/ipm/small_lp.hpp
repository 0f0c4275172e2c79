#pragma once

#include <cstdint>
#include <limits>
#include <memory>
#include <vector>

#include "generators/random/stream.hpp"
#include "solvers/model/linear_program.hpp"
#include "solvers/model/vectors.hpp"

namespace bqbench {

inline constexpr double kNone = std::numeric_limits<double>::infinity();

inline Block small_integer_block(RandomStream random, int rows, int columns, double density) {
  Pattern pattern{rows, columns, {0}, {}};
  std::vector<double> values;
  for (int j = 0; j < columns; ++j) {
    for (int i = 0; i < rows; ++i) {
      if (random.unit() > density) continue;
      pattern.row_index.push_back(i);
      values.push_back(random.integer(1, 3) * (random.unit() < 0.3 ? -1 : 1));
    }
    pattern.column_start.push_back(static_cast<int>(values.size()));
  }
  return Block::sparse(std::make_shared<const Pattern>(pattern), values);
}

/// Bounds of any kind that `value` meets, often exactly.
inline void bound_around(RandomStream& random, double value, double& lower, double& upper) {
  const auto distance = [&] {
    return std::vector{0.0, 0.0, 1.0, 3.0, kNone}[random.integer(0, 4)];
  };
  lower = value - distance();
  upper = value + distance();
}

/// A tiny sparse LP with all that real models have: empty, dependent, singleton and forcing rows,
/// stages without rows, every kind of bound, and scenarios of tiny or no probability. Most have an
/// optimum; some are infeasible or unbounded.
inline LinearProgram small_lp(std::uint64_t seed, const Communicator& comm = {}) {
  RandomStream choice(seed, 0, 0);
  std::vector<int> fanout(choice.integer(0, 3));
  for (int& children : fanout) children = choice.integer(1, 3);
  TreeShape shape = regular_shape(1, 1, fanout);
  const std::vector<int> depth = shape.depths();
  std::vector<NodeBlocks> stages;
  for (int stage = 0; stage <= std::ssize(fanout); ++stage) {
    const int rows = choice.integer(0, 5);
    const int linked = stage == 0 ? 0 : stages.back().a.columns();
    stages.push_back(
        {small_integer_block({seed, stages.size(), 1}, rows, choice.integer(1, 7), 0.4),
         small_integer_block({seed, stages.size(), 2}, rows, linked, 0.2)});
  }
  std::vector<double> probability{1};
  for (int id = 0; id < shape.size(); ++id) {
    shape.rows[id] = stages[depth[id]].a.rows();
    shape.columns[id] = stages[depth[id]].a.columns();
    if (id == 0) continue;
    probability.push_back(probability[shape.parent[id]] *
                          std::vector{0.5, 0.3, 0.3, 0.2, 1e-3, 0.0}[choice.integer(0, 5)]);
  }

  const Tree tree(
      shape, [&](int id) { return stages[depth[id]]; }, comm);
  std::vector<double> x(tree.columns());
  std::vector<double> activity(tree.rows());
  LinearProgram lp{tree, {}, x, x, x, activity, activity, 7, choice.unit() < 0.3};
  const bool alike = choice.unit() < 0.6;  // the nodes of a stage, so that presolve has work
  for (const Node& node : tree.nodes()) {
    lp.probability.push_back(probability[node.id]);
    RandomStream random(seed, alike ? node.depth : node.id, 3);
    for (std::size_t j = node.column_offset; j < node.column_offset + node.columns(); ++j) {
      x[j] = random.integer(-2, 4);
      bound_around(random, x[j], lp.lower[j], lp.upper[j]);
      lp.cost[j] = random.integer(-3, 3);
    }
  }
  multiply(tree, x, activity);
  const bool spoiled = choice.unit() < 0.25;
  for (const Node& node : tree.nodes()) {
    RandomStream random(seed, alike ? node.depth : node.id, 4);
    for (std::size_t i = node.row_offset; i < node.row_offset + node.rows(); ++i) {
      const double shift = spoiled && random.unit() < 0.3 ? 2 : 0;
      bound_around(random, activity[i] + shift, lp.row_lower[i], lp.row_upper[i]);
    }
  }
  return lp;
}

/// In each node six balances, of every kind of row, give a stock that is never negative. A stock
/// feeds a later balance or the budget. Bounded flows of the node and its parent feed the balances.
inline LinearProgram stock_lp(std::uint64_t seed, const Communicator& comm = {}) {
  constexpr int kStocks = 6;
  constexpr int kRows = kStocks + 1;
  RandomStream choice(seed, 0, 0);
  std::vector<int> kind(kRows);  // an equation, a lower bound, a range, or an upper bound
  for (int& one : kind) one = choice.integer(0, 3);
  kind.back() = 1;
  const auto pattern_with = [&](bool stocks) {
    Pattern pattern{kRows, 2 * kStocks, {0}, {}};
    std::vector<int>& rows = pattern.row_index;
    for (int j = 0; j < 2 * kStocks; ++j) {
      if (stocks && j < kStocks) rows.insert(rows.end(), {j, choice.integer(j + 1, kStocks)});
      for (int i = 0; i < kRows && j >= kStocks; ++i) {
        if (choice.unit() < 0.3) rows.push_back(i);
      }
      pattern.column_start.push_back(static_cast<int>(rows.size()));
    }
    return std::make_shared<const Pattern>(pattern);
  };
  const auto block_on = [&](const std::shared_ptr<const Pattern>& pattern, RandomStream random) {
    std::vector<double> values(pattern->row_index.size());
    double* value = values.data();
    Block::sparse(pattern, values).for_each([&](int i, int j, double /*zero*/) {
      *value++ = (0.25 + random.unit()) * ((i == j && j < kStocks) == (kind[i] == 3) ? -1 : 1);
    });
    return Block::sparse(pattern, values);
  };
  const auto own = pattern_with(true);
  const auto linking = pattern_with(false);
  const NodeBlocks shared{block_on(own, {seed, 0, 1}), block_on(linking, {seed, 0, 2})};
  const auto blocks_of = [&](int id) {
    const Block a = seed % 2 == 0 ? shared.a : block_on(own, RandomStream(seed, id, 1));
    const Block t = seed % 3 != 0 ? shared.t : block_on(linking, RandomStream(seed, id, 2));
    return NodeBlocks{a, id == 0 ? Block() : t};
  };
  const Tree tree(regular_shape(kRows, 2 * kStocks, std::vector{2, 3}), blocks_of, comm);
  LinearProgram lp{tree, {}, {}, std::vector<double>(tree.columns()), {}, {}, {}};
  for (const Node& node : tree.nodes()) {
    RandomStream random(seed, node.id, 3);
    lp.probability.push_back(1);
    for (int j = 0; j < 2 * kStocks; ++j) {
      lp.cost.push_back(random.integer(-3, 1));
      lp.upper.push_back(j < kStocks ? kNone : 3);
    }
    for (int i = 0; i < kRows; ++i) {
      const double side = i < kStocks ? 0.1 * random.integer(0, 2) : -30;
      lp.row_lower.push_back(kind[i] == 3 ? -kNone : side);
      lp.row_upper.push_back(std::vector{side, kNone, side + 1, -side}[kind[i]]);
    }
  }
  return lp;
}

}  // namespace bqbench
