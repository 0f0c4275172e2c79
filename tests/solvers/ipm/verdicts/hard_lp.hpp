#pragma once

#include <algorithm>
#include <cmath>
#include <tuple>
#include <vector>

#include "tests/solvers/ipm/small_lp.hpp"

// Seeded LPs whose numbers are far apart, as those of real models are.

namespace bqbench {

/// Collects one node's columns and rows.
struct NodeDraft {
  using Terms = std::vector<std::pair<int, double>>;
  using Triplets = std::vector<std::tuple<int, int, double>>;  // column, row, value

  int column(double price, double least = 0, double most = kNone) {
    cost.push_back(price);
    lower.push_back(least);
    upper.push_back(most);
    return static_cast<int>(cost.size()) - 1;
  }
  void row(double least, double most, const Terms& own, const Terms& inherited = {}) {
    const auto i = static_cast<int>(row_lower.size());
    for (const auto& [j, value] : own) a.emplace_back(j, i, value);
    for (const auto& [j, value] : inherited) t.emplace_back(j, i, value);
    row_lower.push_back(least);
    row_upper.push_back(most);
  }
  [[nodiscard]] Block block(Triplets entries, int columns) const {
    std::ranges::sort(entries);
    Pattern pattern{static_cast<int>(row_lower.size()), columns, std::vector<int>(columns + 1), {}};
    std::vector<double> values;
    for (const auto& [j, i, value] : entries) {
      pattern.row_index.push_back(i);
      values.push_back(value);
      for (int later = j + 1; later <= columns; ++later) ++pattern.column_start[later];
    }
    return Block::sparse(std::make_shared<const Pattern>(pattern), values);
  }

  std::vector<double> cost, lower, upper, row_lower, row_upper;
  Triplets a, t;
};

/// `draft(id, depth)` gives a node. Siblings are equally likely.
template <class Draft>
LinearProgram lp_of_drafts(const std::vector<int>& fanout, Draft draft, const Communicator& comm) {
  TreeShape shape = regular_shape(1, 1, fanout);
  const std::vector<int> depth = shape.depths();
  std::vector<NodeDraft> drafts;
  std::vector<double> probability;
  for (int id = 0; id < shape.size(); ++id) {
    drafts.push_back(draft(id, depth[id]));
    shape.rows[id] = static_cast<int>(drafts[id].row_lower.size());
    shape.columns[id] = static_cast<int>(drafts[id].cost.size());
    probability.push_back(id == 0 ? 1 : probability[shape.parent[id]] / fanout[depth[id] - 1]);
  }
  const auto blocks = [&](int id) {
    const NodeDraft& node = drafts[id];
    return NodeBlocks{node.block(node.a, shape.columns[id]),
                      id == 0 ? Block() : node.block(node.t, shape.columns[shape.parent[id]])};
  };
  LinearProgram lp{Tree(shape, blocks, comm), {}, {}, {}, {}, {}, {}};
  for (const Node& node : lp.tree.nodes()) {
    const auto append = [](auto& to, const auto& from) {
      to.insert(to.end(), from.begin(), from.end());
    };
    const NodeDraft& from = drafts[node.id];
    lp.probability.push_back(probability[node.id]);
    append(lp.cost, from.cost);
    append(lp.lower, from.lower);
    append(lp.upper, from.upper);
    append(lp.row_lower, from.row_lower);
    append(lp.row_upper, from.row_upper);
  }
  return lp;
}

/// A utility with reservoirs, a plant behind a switch, and a fund. Each trouble is drawn apart.
struct Utility {
  explicit Utility(std::uint64_t drawn) : seed(drawn), choice(drawn, 0, 7) {}

  bool sometimes(double chance) { return choice.unit() < chance; }
  double power_of_ten(int least, int most) { return std::pow(10.0, choice.integer(least, most)); }

  std::uint64_t seed;
  RandomStream choice;
  int stages = sometimes(0.2) ? choice.integer(5, 12) : choice.integer(2, 4);
  int reservoirs = choice.integer(1, 3);
  double water = sometimes(0.7) ? power_of_ten(3, 9) : 1;
  double power = power_of_ten(-2, 3);
  double money = power_of_ten(-2, 3);
  double penalty = sometimes(0.5) ? power_of_ten(4, 9) : 500;
  bool may_shed = sometimes(0.8);
  double big_m = sometimes(0.5) ? power_of_ten(4, 9) : 100;
  bool switch_forced_off = sometimes(0.3);
  bool has_fund = sometimes(0.4);
  double growth = std::ceil(std::pow(power_of_ten(2, 13), 1.0 / (stages - 1)));
  double idle_row = sometimes(0.4) ? power_of_ten(7, 15) : kNone;
  double idle_bound = sometimes(0.3) ? power_of_ten(7, 15) : kNone;
  double noise = sometimes(0.2) ? 1 / power_of_ten(12, 18) : 0;
  double arbitrage = sometimes(0.15) ? (sometimes(0.5) ? 1 : -1) / power_of_ten(2, 6) : -0.1;

  /// The columns that children use come first, so they have the same indices in every node.
  [[nodiscard]] NodeDraft node(int id, int depth) const {
    RandomStream random(seed, id, 8);
    RandomStream fixed(seed, 0, 9);
    NodeDraft draft;
    const auto inherited = [&](int j, double value) {
      return depth == 0 ? NodeDraft::Terms() : NodeDraft::Terms{{j, value}};
    };
    for (int r = 0; r < reservoirs; ++r) draft.column(0, 0, water * fixed.integer(5, 20));
    const int on = draft.column(money * 10, 0, 1);
    const int fund = draft.column(depth == stages - 1 && has_fund ? -money : 0);
    const int plant = draft.column(money * random.integer(2, 9) / power, 0, idle_bound * power);
    const int shed = draft.column(money * penalty / power, 0, may_shed ? kNone : 0);
    const int dear = draft.column(money * 60 / power, 0, power * 25);
    const int buy = draft.column(money * 40);
    const int sell = draft.column(-money * 40 * (1 + arbitrage));
    const int other = draft.column(money * 20, 0, 1);
    const int third = draft.column(money * 25, 0, 1);
    NodeDraft::Terms supply{{plant, 1}, {shed, 1}, {dear, 1}};
    NodeDraft::Terms from_above;
    for (int r = 0; r < reservoirs; ++r) {
      const int turbine = draft.column(0, 0, water * fixed.integer(2, 6));
      const int spill = draft.column(fixed.integer(0, 1) * money / water, 0, idle_bound * water);
      const double inflow = water * random.integer(0, 4) + (depth == 0 ? 4 * water : 0);
      NodeDraft::Terms balance{{r, 1}, {turbine, 1}, {spill, 1}};
      balance.insert(balance.end(), from_above.begin(), from_above.end());
      draft.row(inflow, inflow, balance, inherited(r, -1));
      from_above = {{turbine, -1}, {spill, -1}};
      supply.emplace_back(turbine, fixed.integer(1, 5) * power / water);
    }
    if (noise != 0) supply.emplace_back(other, noise * power);
    const double demand = power * (random.integer(10, 45) + 0.37);  // never just what can be met
    draft.row(demand, fixed.unit() < 0.5 ? demand : kNone, supply);
    draft.row(-kNone, 0, {{plant, 1}}, inherited(on, -big_m * power));
    draft.row(-kNone, 1, {{on, 1}, {other, 1}, {third, 1}});
    draft.row(switch_forced_off ? 1 : 0.5, kNone, {{other, 1}, {third, 1}});
    draft.row(-kNone, 3, {{sell, 1}, {buy, -1}});
    draft.row(-kNone, idle_row * power, {{shed, 1}, {plant, 1}});
    draft.row(fixed.unit() < 0.5 ? -kNone : 1, 1, {{fund, 1}},
              inherited(fund, has_fund ? -growth : -1));
    return draft;
  }
};

inline LinearProgram utility_lp(std::uint64_t seed, const Communicator& comm = {}) {
  Utility utility(seed);
  std::vector<int> fanout(utility.stages - 1, 1);
  for (int stage = 0; stage < std::min(2, utility.stages - 1); ++stage) {
    fanout[stage] = utility.choice.integer(1, utility.stages > 4 ? 2 - stage : 3);
  }
  return lp_of_drafts(
      fanout, [&](int id, int depth) { return utility.node(id, depth); }, comm);
}

/// The same LP with each row and column of each stage in a unit of its own, up to 2^`reach` off.
/// Powers of two round nothing, so the status and the optimum stay.
inline LinearProgram in_mixed_units(LinearProgram lp, std::uint64_t seed, int reach) {
  const auto unit = [&](int depth, Axis axis, int k) {
    return std::exp2(
        RandomStream(seed, 1000 * depth + k, axis == Axis::rows ? 5 : 6).integer(-reach, reach));
  };
  const auto rescaled = [&](const Block& block, int depth, int column_depth) {
    std::vector<double> values;
    block.for_each([&](int i, int j, double value) {
      values.push_back(value * unit(depth, Axis::rows, i) * unit(column_depth, Axis::columns, j));
    });
    return block.pattern() ? Block::sparse(block.pattern(), values) : block;
  };
  lp.tree = lp.tree.with_blocks([&](const Node& node) {
    return NodeBlocks{rescaled(node.a, node.depth, node.depth),
                      rescaled(node.t, node.depth, node.depth - 1)};
  });
  for (const Node& node : lp.tree.nodes()) {
    for (int j = 0; j < node.columns(); ++j) {
      const double factor = unit(node.depth, Axis::columns, j);
      lp.cost[node.column_offset + j] *= factor;
      for (auto* bounds : {&lp.lower, &lp.upper}) (*bounds)[node.column_offset + j] /= factor;
    }
    for (int i = 0; i < node.rows(); ++i) {
      for (auto* bounds : {&lp.row_lower, &lp.row_upper}) {
        (*bounds)[node.row_offset + i] *= unit(node.depth, Axis::rows, i);
      }
    }
  }
  return lp;
}

}  // namespace bqbench
