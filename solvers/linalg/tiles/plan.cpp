#include "solvers/linalg/tiles/plan.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace bqbench::simd {
namespace {

/// Whether one batch of `count` such leaves is faster than taking them one at a time.
bool batch_pays(const Node& leaf, int count, int lanes) {
  constexpr double kCacheBytes = 900'000;  // most of a typical L2
  const double p = leaf.t.columns();
  const double entries = leaf.rows() * std::max<double>(leaf.columns(), p);
  if ((entries + p * p / 2) * lanes * sizeof(double) > kCacheBytes) return false;
  // The block kernels' padding and latency weigh less as blocks grow. Fitted to timings.
  const double gain_of_full_batch = 1 + 3 * lanes / std::sqrt(entries + 1);
  return count * gain_of_full_batch >= lanes;
}

WavePlan plan_wave(const Tree& tree, const Wave& wave, int lanes, std::optional<Kernel> forced) {
  WavePlan plan;
  for (int i = wave.first; i < wave.last; ++i) {
    const Node& node = tree.node(i);
    (node.leaf && node.parent >= 0 && node.rows() > 0 ? plan.leaves : plan.singles).push_back(i);
  }
  const auto shape_of = [&](int i) {
    const Node& node = tree.node(i);
    return std::tuple(node.rows(), node.columns(), node.t.columns());
  };
  if (!std::ranges::is_sorted(plan.leaves, {}, shape_of)) {
    std::ranges::stable_sort(plan.leaves, {}, shape_of);  // siblings stay together
  }
  for (std::span<const int> rest = plan.leaves; !rest.empty();) {
    int count = 1;
    while (count < lanes && count < std::ssize(rest) &&
           shape_of(rest[count]) == shape_of(rest[0])) {
      ++count;
    }
    if (forced ? forced == Kernel::lanes : batch_pays(tree.node(rest[0]), count, lanes)) {
      plan.batches.push_back(rest.first(count));
    } else {
      plan.singles.insert(plan.singles.end(), rest.begin(), rest.begin() + count);
    }
    rest = rest.subspan(count);
  }
  std::ranges::sort(plan.singles);
  return plan;
}

}  // namespace

std::vector<WavePlan> plan_waves(const Tree& tree, int lanes, std::optional<Kernel> forced) {
  std::vector<WavePlan> plans;
  plans.reserve(tree.waves().size());
  for (const Wave& wave : tree.waves()) plans.push_back(plan_wave(tree, wave, lanes, forced));
  return plans;
}

bool prefers_blas(const Node& node, int lanes, std::optional<Kernel> forced) {
  if (forced) return forced == Kernel::blas;
  // The block kernels do not tile for the outer caches, and BLAS may have wider vectors than two.
  const double order = lanes >= 4 ? 128 * lanes : 48 * lanes;
  const double m = node.rows();
  const double n = node.columns();
  return std::max({m * n, m * node.t.columns(), node.leaf ? 0 : n * n}) > order * order;
}

}  // namespace bqbench::simd
