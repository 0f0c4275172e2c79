// The choice of `auto`. It ranks what the back-ends predict of themselves, and knows none of them.

#include "solvers/backends/choice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "solvers/backends/effort.hpp"
#include "solvers/model/errors.hpp"
#include "solvers/model/vectors.hpp"

namespace bqbench {
namespace {

/// How many times the memory of the leanest back-end another may take, with the tree's own.
constexpr double kMostMemory = 4;

/// Adds `alike.nodes` nodes, whose children have `rows_below` rows for each of them.
void count_nodes(Census& census, const StageSize& alike, double rows_below, bool leaf) {
  const auto [nodes, m, n, p, nonzeros] = alike;
  census.rows += nodes * m;
  census.columns += nodes * n;
  census.nonzeros += nodes * nonzeros;
  census.block_entries += nodes * std::max(nonzeros, m * (n + p));
  census.dense_entries +=
      nodes * (m * (n + p) + triangle_entries(m) + (leaf ? 0 : triangle_entries(n)));
  census.dense_flops += nodes * node_flops(m, n, p, leaf);
  census.gram_flops += nodes * n * (m + rows_below) * (m + rows_below);
}

Census census_of(const Tree& tree) {
  const std::vector<double> rows_below =
      sum_over_children(tree, [](const Node& child) { return child.rows(); });
  Census own;
  for (int i = 0; i < std::ssize(rows_below); ++i) {
    const Node& node = tree.node(i);
    if (!node.owned) continue;
    const auto nonzeros = static_cast<double>(node.nonzeros());
    count_nodes(own, {1, 1.0 * node.rows(), 1.0 * node.columns(), 1.0 * node.t.columns(), nonzeros},
                rows_below[i], node.leaf);
    own.sparse |= node.a.pattern() != nullptr;
  }
  std::array sums{own.rows,          own.columns,     own.nonzeros,   own.block_entries,
                  own.dense_entries, own.dense_flops, own.gram_flops, own.sparse ? 1.0 : 0.0};
  tree.comm().sum(sums);
  return {sums[0], sums[1], sums[2],     sums[3],           sums[4],
          sums[5], sums[6], sums[7] > 0, tree.comm().size()};
}

struct Candidate : Prediction {
  const BackendInfo* info;
};

/// The candidates, the fastest first, but for those that would take too much memory.
void sort_candidates(std::span<Candidate> candidates, const Census& census) {
  const double leanest = std::ranges::min_element(candidates, {}, &Candidate::bytes)->bytes;
  const double room = kMostMemory * (leanest + sizeof(double) * census.nonzeros);
  std::ranges::stable_sort(candidates, {}, [&](const Candidate& candidate) {
    return std::pair(candidate.bytes > room, candidate.seconds);
  });
}

BackendChoice explained(const std::vector<Candidate>& ranked) {
  const Candidate& best = ranked.front();
  BackendChoice choice{{*best.info}, best.info->name};
  const auto successor = std::ranges::find_if(ranked, &Candidate::accurate);
  if (!best.accurate && successor != ranked.end()) {
    choice.backends.push_back(*successor->info);
    choice.reason += " and then " + successor->info->name;
  }
  choice.reason += fmt::format(", since it forecasts {:.1e} flops", best.flops);
  for (const Candidate& other : std::span(ranked).subspan(1)) {
    choice.reason += fmt::format("; {} would take {:.1e}", other.info->name, other.flops);
    if (other.seconds < best.seconds) {
      choice.reason += ", and too much memory";
    } else if (best.seconds > 0) {
      choice.reason += fmt::format(", and {:.2g} times as long", other.seconds / best.seconds);
    }
  }
  return choice;
}

/// `tree` may be null.
BackendChoice choose(const Registry& registry, const Census& census, int stages, const Tree* tree) {
  std::vector<Candidate> ranked;
  for (const BackendInfo& info : registry.all()) {
    if (!info.predict || !(tree ? info.refusal(*tree) : info.refusal(stages, census.ranks)).empty())
      continue;
    const std::optional<Prediction> own = info.predict(census);
    if (own && std::isfinite(own->seconds + own->bytes)) ranked.push_back({*own, &info});
  }
  if (ranked.empty())
    throw InputError("auto found no back-end that predicts its cost on this tree");
  sort_candidates(ranked, census);
  while (tree != nullptr && ranked.size() > 1 && ranked.front().look_closer) {
    Candidate& best = ranked.front();
    best = {best.look_closer(*tree), best.info};
    best.look_closer = {};
    sort_candidates(ranked, census);
  }
  return explained(ranked);
}

}  // namespace

BackendChoice choose_backends(const Registry& registry, const Tree& tree) {
  return choose(registry, census_of(tree), tree.stages(), &tree);
}

BackendChoice choose_backends(const Registry& registry, std::span<const StageSize> stages,
                              int ranks) {
  Census census{.ranks = ranks};
  for (std::size_t s = 0; s < stages.size(); ++s) {
    const bool leaf = s + 1 == stages.size();
    count_nodes(census, stages[s],
                leaf ? 0 : stages[s + 1].rows * stages[s + 1].nodes / stages[s].nodes, leaf);
  }
  census.sparse = census.nonzeros < 0.999 * census.block_entries;  // the means are rounded
  return choose(registry, census, static_cast<int>(stages.size()), nullptr);
}

std::vector<BackendInfo> default_backends(const Registry& registry, const Tree& tree) {
  return choose_backends(registry, tree).backends;
}

}  // namespace bqbench
