// Each LP is made from its answer: draw x, y and z, then set b = A x and c = A^T y + z.

#include "generators/lp/random_lp.hpp"

#include <algorithm>
#include <limits>
#include <numeric>
#include <utility>

#include "generators/random/random_instance.hpp"
#include "generators/random/stream.hpp"
#include "solvers/model/errors.hpp"
#include "solvers/model/vectors.hpp"

namespace bqbench {
namespace {

constexpr double kNoBound = std::numeric_limits<double>::infinity();

enum LpPurpose : std::uint64_t { kProbability = 16, kColumns, kRows, kBounds, kWitness };

std::vector<double> node_probabilities(const TreeShape& shape, std::uint64_t seed) {
  std::vector<double> probability(shape.size(), 1);
  std::vector<double> children_total(shape.size());
  for (int id = 1; id < shape.size(); ++id) {
    probability[id] = RandomStream(seed, id, kProbability).uniform(0.5, 1.5);
    children_total[shape.parent[id]] += probability[id];
  }
  for (int id = 1; id < shape.size(); ++id) {
    probability[id] *= probability[shape.parent[id]] / children_total[shape.parent[id]];
  }
  return probability;
}

bool is_planted(LpKind kind) {
  return kind == LpKind::planted || kind == LpKind::degenerate || kind == LpKind::general;
}

/// A primal-dual point; y and z are not yet weighted by probability.
struct Answer {
  std::vector<double> x;
  std::vector<double> y;
  std::vector<double> z;
};

void draw_node(const Node& node, std::uint64_t seed, LpKind kind, Answer& answer) {
  RandomStream(seed, node.id, kRows).fill(part(answer.y, node, Axis::rows), -1, 1);
  RandomStream random(seed, node.id, kColumns);
  const std::span<double> x = part(answer.x, node, Axis::columns);
  const std::span<double> z = part(answer.z, node, Axis::columns);
  random.fill(x, 0.5, 1.5);
  random.fill(z, 0.5, 1.5);
  if (!is_planted(kind)) return;
  int basic_left = node.rows();
  for (int j = 0; j < node.columns(); ++j) {
    const bool basic = random.integer(1, node.columns() - j) <= basic_left;
    basic_left -= basic ? 1 : 0;
    (basic ? z : x)[j] = 0;
    if (kind == LpKind::degenerate && random.unit() < (basic ? 0.25 : 0.1)) x[j] = z[j] = 0;
  }
}

/// Draws bounds around `value` at which `multiplier`, after any change of sign, is optimal.
void draw_bounds(RandomStream& random, double value, double& multiplier, double& lower,
                 double& upper) {
  const auto distance = [&] { return random.unit() < 0.5 ? random.uniform(0.5, 2) : kNoBound; };
  lower = value - distance();
  upper = value + distance();
  if (multiplier == 0) return;
  if (random.unit() < 0.3) multiplier = -multiplier;
  (multiplier > 0 ? lower : upper) = value;
  if (random.unit() < 0.15) lower = upper = value;
}

void generalize_columns(LinearProgram& lp, std::uint64_t seed, Answer& answer) {
  for (const Node& node : lp.tree.nodes()) {
    RandomStream random(seed, node.id, kBounds);
    for (std::size_t j = node.column_offset; j < node.column_offset + node.columns(); ++j) {
      if (random.unit() < 0.5) continue;
      answer.x[j] = random.uniform(-2, 2);
      draw_bounds(random, answer.x[j], answer.z[j], lp.lower[j], lp.upper[j]);
    }
  }
}

void generalize_rows(LinearProgram& lp, std::uint64_t seed, Answer& answer) {
  for (const Node& node : lp.tree.nodes()) {
    RandomStream random(seed, node.id, kWitness);
    for (std::size_t i = node.row_offset; i < node.row_offset + node.rows(); ++i) {
      if (random.unit() < 0.4) continue;
      if (random.unit() < 0.25) answer.y[i] = 0;
      draw_bounds(random, lp.row_lower[i], answer.y[i], lp.row_lower[i], lp.row_upper[i]);
    }
  }
}

std::vector<double> entries_of(const Block& block) {
  const Block dense = block.to_dense();
  return {dense.values().begin(), dense.values().end()};
}

/// Changes the first column of each A so that A times the vector of ones is 0.
Tree with_ray_of_ones(const Tree& tree) {
  return tree.with_blocks([](const Node& node) {
    std::vector<double> entries = entries_of(node.a);
    const auto subtract = [&](int i, int /*column*/, double value) { entries[i] -= value; };
    if (node.columns() > 0) {
      node.a.for_each(subtract);
      node.t.for_each(subtract);
    }
    return NodeBlocks{Block::dense(node.rows(), node.columns(), entries), node.t};
  });
}

/// Marks the last node and its ancestors.
std::vector<bool> last_path(const TreeShape& shape) {
  std::vector<bool> on_path(shape.size());
  for (int id = shape.size() - 1; id >= 0; id = shape.parent[id]) on_path[id] = true;
  return on_path;
}

/// Changes the first row of each node on the path, so that the sum of all the path's rows has
/// positive entries only. No single node's rows show that.
Tree with_positive_row_sum(const TreeShape& shape, std::uint64_t seed, const Tree& tree) {
  const std::vector<bool> on_path = last_path(shape);
  const auto with_column_sums = [&](const Block& block, std::vector<double> sums) {
    std::vector<double> entries = entries_of(block);
    block.for_each([&](int /*row*/, int j, double value) { sums[j] -= value; });
    for (std::size_t j = 0; j < sums.size() && block.rows() > 0; ++j) {
      entries[j * block.rows()] += sums[j];
    }
    return Block::dense(block.rows(), block.columns(), entries);
  };
  // What a node's child on the path adds to each of the node's columns.
  const auto from_child = [&](int id) {
    std::vector<double> sums(shape.columns[id]);
    if (id != shape.size() - 1) RandomStream(seed, id, kWitness).fill(sums, -2, 2);
    return sums;
  };
  return tree.with_blocks([&](const Node& node) -> NodeBlocks {
    if (!on_path[node.id]) return node;
    std::vector<double> own = from_child(node.id);
    for (double& sum : own) sum = 0.5 - sum;
    return {with_column_sums(node.a, own),
            node.id == 0 ? node.t : with_column_sums(node.t, from_child(shape.parent[node.id]))};
  });
}

/// Makes the right-hand sides of the path's rows sum to -1.
void contradict_row_sum(const TreeShape& shape, LinearProgram& lp) {
  const std::vector<bool> on_path = last_path(shape);
  const auto length = static_cast<double>(std::ranges::count(on_path, true));
  for (const Node& node : lp.tree.nodes()) {
    if (!on_path[node.id]) continue;
    const std::span<double> b = part(lp.row_lower, node, Axis::rows);
    const double excess = std::accumulate(b.begin(), b.end(), 1 / length) / node.rows();
    for (double& entry : b) entry -= excess;
  }
}

/// c = A^T y + z in the deterministic equivalent. Returns c^T x.
double set_costs(LinearProgram& lp, Answer answer) {
  const Tree& tree = lp.tree;
  const auto scale = [&](std::vector<double>& vector, Axis axis, bool divide) {
    for (int index = 0; index < std::ssize(lp.probability); ++index) {
      const double factor = divide ? 1 / lp.probability[index] : lp.probability[index];
      for (double& entry : part(vector, tree.node(index), axis)) entry *= factor;
    }
  };
  scale(answer.y, Axis::rows, false);
  scale(answer.z, Axis::columns, false);
  multiply_transposed(tree, answer.y, lp.cost);
  for (std::size_t j = 0; j < lp.cost.size(); ++j) lp.cost[j] += answer.z[j];
  const double objective = dot(tree, Axis::columns, lp.cost, answer.x);
  scale(lp.cost, Axis::columns, true);
  return objective;
}

}  // namespace

const std::vector<std::string>& lp_kind_names() {
  static const std::vector<std::string> names{"feasible", "planted",    "degenerate",
                                              "general",  "infeasible", "unbounded"};
  return names;
}

LpKind parse_lp_kind(std::string_view name) {
  const std::vector<std::string>& names = lp_kind_names();
  const auto found = std::ranges::find(names, name);
  if (found == names.end()) throw unknown_name("kind of LP", name, names);
  return static_cast<LpKind>(found - names.begin());
}

RandomLp random_lp(const TreeShape& shape, std::uint64_t seed, LpKind kind,
                   const Communicator& comm, Split split) {
  return random_lp(random_tree(shape, seed, comm, split), shape, seed, kind);
}

RandomLp random_lp(Tree blocks, const TreeShape& shape, std::uint64_t seed, LpKind kind) {
  if (blocks.has_linking_rows()) throw InputError("random_lp takes no rows across scenarios");
  if (kind == LpKind::unbounded) blocks = with_ray_of_ones(blocks);
  if (kind == LpKind::infeasible) blocks = with_positive_row_sum(shape, seed, blocks);
  const std::vector<double> by_column(blocks.columns());
  const std::vector<double> by_row(blocks.rows());
  LinearProgram lp{std::move(blocks), {}, by_column, by_column, by_column, by_row, by_row};
  std::ranges::fill(lp.upper, kNoBound);

  const std::vector<double> probability = node_probabilities(shape, seed);
  Answer answer{by_column, by_row, by_column};
  for (const Node& node : lp.tree.nodes()) {
    lp.probability.push_back(probability[node.id]);
    draw_node(node, seed, kind, answer);
  }
  if (kind == LpKind::general) generalize_columns(lp, seed, answer);
  multiply(lp.tree, answer.x, lp.row_lower);
  if (kind == LpKind::infeasible) contradict_row_sum(shape, lp);
  lp.row_upper = lp.row_lower;
  if (kind == LpKind::general) generalize_rows(lp, seed, answer);
  // Along the ray of ones the cost changes by the sum of z, which this makes negative.
  if (kind == LpKind::unbounded) {
    for (double& z : answer.z) z -= 1.5;
  }

  const double objective = set_costs(lp, std::move(answer));
  return {std::move(lp), is_planted(kind) ? std::optional(objective) : std::nullopt};
}

}  // namespace bqbench
