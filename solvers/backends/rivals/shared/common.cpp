#include "solvers/backends/rivals/shared/common.hpp"

#include <algorithm>
#include <limits>

#include "solvers/model/errors.hpp"

namespace bqbench {

void require_positive_weights(const Tree& tree, std::span<const double> d) {
  double bad_node = -1;
  for (const Node& node : tree.nodes()) {
    const auto is_positive = [](double weight) { return weight > 0; };
    if (!std::ranges::all_of(part(d, node, Axis::columns), is_positive)) bad_node = node.id;
  }
  bad_node = tree.comm().max(bad_node);
  if (bad_node >= 0) throw Breakdown(static_cast<int>(bad_node), "D is not positive");
}

TreeTotals indexable_totals(const Tree& tree) {
  const TreeTotals whole = totals(tree);
  if (whole.rows + whole.columns + whole.nonzeros <= std::numeric_limits<int>::max()) return whole;
  throw InputError("A is too large for this solver's 32-bit indices");
}

const Node& node_with(const Tree& tree, Axis axis, std::size_t index) {
  const auto first = [&](const Node& node) { return offset(node, axis); };
  return *std::prev(std::ranges::upper_bound(tree.nodes(), index, {}, first));
}

// If T and A have the same density, the entries that A cannot hold are T's.
double linking_columns(const StageSize& stage) {
  const double beyond_a = stage.nonzeros / std::max(1.0, stage.rows) - stage.columns;
  return beyond_a > 0 ? beyond_a : std::min(stage.parent_columns, stage.nonzeros / 4);
}

// A front fills up once its rows have several entries each; below that, it stays about as sparse.
Cost front_cost(std::span<const StageSize> stages,
                FrontSize (*front_of)(const StageSize& stage, double links)) {
  constexpr double kFlopsToMoveAnEntry = 100;
  constexpr double kBytesPerEntry = 50;  // at the peak, which is in the analysis
  Cost cost{.share_of_gemm = 0.2};
  for (const StageSize& stage : stages) {
    const auto [own, border] = front_of(stage, linking_columns(stage));
    const double per_row = stage.nonzeros / std::max(1.0, stage.rows);
    const double entries =
        std::min(own * (own / 2 + border), own * (per_row * per_row + border / 4));
    cost.flops += stage.nodes * entries * (kFlopsToMoveAnEntry + entries / std::max(1.0, own));
    cost.bytes += stage.nodes * kBytesPerEntry * (entries + own);
  }
  return cost;
}

double stage_density(const StageSize& stage) {
  return stage.nonzeros / std::max(1.0, stage.rows * (stage.columns + stage.parent_columns));
}

bool has_only_dense_blocks(const Tree& tree) {
  const bool sparse = std::ranges::any_of(tree.nodes(), [](const Node& node) {
    return node.a.pattern() || node.t.pattern() || node.u.pattern();
  });
  return tree.comm().max(sparse ? 1.0 : 0.0) == 0;
}

// Dense blocks cost what they cost BQ. In sparse ones, an entry takes the time of about 100 flops,
// and the factor has about four for each of A's.
Cost augmented_cost(std::span<const StageSize> stages, double share_of_gemm) {
  Cost cost{.share_of_gemm = share_of_gemm};
  for (const StageSize& stage : stages) {
    const double m = stage.rows;
    const double n = stage.columns;
    const double p = stage.parent_columns;
    const bool leaf = &stage == &stages.back();
    const double dense_factor = m * (n + p + m / 2) + (leaf ? 0 : n * n / 2);
    cost.flops += stage.nodes * std::min(node_flops(m, n, p, leaf), 100 * (stage.nonzeros + m + n));
    cost.bytes += stage.nodes * (48 * stage.nonzeros + 100 * (m + n) +
                                 12 * std::min(dense_factor, 4 * stage.nonzeros));
  }
  return cost;
}

}  // namespace bqbench
