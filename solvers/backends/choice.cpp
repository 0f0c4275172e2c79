// The choice of `auto`: the back-end whose factorization and solve are forecast to take least time.
// Only the ratios of the forecasts matter. Their rates are those of one core with AVX-512.

#include "solvers/backends/choice.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <optional>

#include "solvers/backends/effort.hpp"
#include "solvers/backends/sparse/forecast.hpp"

namespace bqbench {
namespace {

/// Even with all its fill, bq-sparse keeps up on blocks as sparse as this. It is then chosen
/// without an analysis that it would have to repeat.
constexpr double kSurelySparse = 0.05;
/// Below this, a forecast takes longer than all factorizations of a solve.
constexpr double kFewFlops = 5e4;
/// If sparse blocks spare bq-sparse this share of the flops, presolve and shared values usually
/// spare it more.
constexpr double kDecisiveSaving = 0.5;
/// How many times the memory of bq-sparse another back-end may take to store zeros.
constexpr double kMostMemory = 4;

/// Sums over the whole tree.
struct Census {
  double rows = 0;
  double columns = 0;
  double nonzeros = 0;
  double block_entries = 0;   ///< of A and T, with their zeros
  double factor_entries = 0;  ///< of dense BQ
  double bq_flops = 0;
  double gram_flops = 0;  ///< to form A D A^T from dense blocks
  double sparse_nodes = 0;
};

Census census_of(const Tree& tree) {
  std::vector<double> rows_below(tree.nodes().size());
  for (const Node& node : tree.nodes().subspan(1)) {
    rows_below[node.parent] += node.owned ? node.rows() : 0;
  }
  for (const Wave& wave : tree.waves()) {
    if (!wave.shared()) continue;
    Team(tree.comm(), wave.holders).sum(std::span(rows_below).first(wave.last).subspan(wave.first));
  }
  std::array<double, 4> sums{};
  for (int i = 0; i < std::ssize(rows_below); ++i) {
    const Node& node = tree.node(i);
    if (!node.owned) continue;
    const double m = node.rows();
    const double n = node.columns();
    sums[0] += m * (n + node.t.columns());
    sums[1] += triangle_entries(m) + (node.leaf ? 0 : triangle_entries(n));
    sums[2] += n * (m + rows_below[i]) * (m + rows_below[i]);
    sums[3] += node.a.pattern() ? 1 : 0;
  }
  tree.comm().sum(sums);
  const TreeTotals whole = totals(tree);
  return {whole.rows, whole.columns, whole.nonzeros, sums[0],
          sums[1],    whole.flops,   sums[2],        sums[3]};
}

struct Candidate {
  const char* name;
  double flops;
  double seconds;
  double bytes;
};

Candidate dense_bq(const Census& census) {
  const double entries = census.block_entries + census.factor_entries;
  return {"bq-simd", census.bq_flops,
          census.bq_flops / 85e9 + 0.15e-9 * entries + 4e-9 * (census.rows + census.columns),
          sizeof(double) * entries};
}

/// It wins where the whole tree has far fewer rows than linking columns.
Candidate dense_cholesky(const Census& census) {
  const double entries = census.rows * census.rows;
  const double flops = census.gram_flops + entries * census.rows / 3;
  return {"scalapack", flops, flops / 35e9 + 3e-9 * entries + 10e-6,
          sizeof(double) * (entries + 2 * census.block_entries)};
}

}  // namespace

BackendChoice choose_backends(const Registry& registry, const Tree& tree) {
  const Census census = census_of(tree);
  const auto sparse_since = [&](const std::string& reason) {
    return BackendChoice{{registry.find("bq-sparse")},
                         fmt::format("bq-sparse, since {}; dense BQ would take {:.1e} flops",
                                     reason, census.bq_flops)};
  };
  if (census.nonzeros <= kSurelySparse * census.block_entries) {
    return sparse_since(fmt::format("only {:.2g}% of the blocks' entries are nonzero",
                                    100 * census.nonzeros / std::max(1.0, census.block_entries)));
  }
  if (census.sparse_nodes > 0 && census.bq_flops < kFewFlops) {
    return sparse_since("the blocks are sparse and the tree is tiny");
  }

  std::vector<Candidate> candidates{dense_bq(census)};
  const Candidate cholesky = dense_cholesky(census);
  const bool few_rows = cholesky.seconds < candidates.front().seconds;
  if (few_rows && tree.comm().size() == 1 &&
      std::ranges::count(registry.all(), cholesky.name, &BackendInfo::name) > 0) {
    candidates.push_back(cholesky);
  }
  // On full blocks, bq-sparse saves flops only by leaving few rows to a parent with many columns.
  if (few_rows || census.nonzeros < census.block_entries) {
    const std::optional<sparse::Forecast> forecast = sparse::forecast(tree);
    if (!forecast) return sparse_since("memory is short");
    if (census.sparse_nodes > 0) {
      if (forecast->flops <= (1 - kDecisiveSaving) * census.bq_flops) {
        return sparse_since(fmt::format("it forecasts {:.1e} flops", forecast->flops));
      }
      // Sparse blocks may lack rank, so for normal equations they get a column for each row.
      for (Candidate& other : candidates) other.seconds *= 1 + census.rows / census.columns;
    }
    const double room = kMostMemory * (forecast->bytes + sizeof(double) * census.nonzeros);
    std::erase_if(candidates, [&](const Candidate& other) { return other.bytes > room; });
    candidates.push_back({"bq-sparse", forecast->flops, forecast->seconds, forecast->bytes});
  }
  std::ranges::stable_sort(candidates, {}, &Candidate::seconds);

  const Candidate& best = candidates.front();
  BackendChoice choice{{registry.find(best.name)}, best.name};
  if (choice.reason != "bq-sparse") {  // the others lose their accuracy near the optimum
    const char* fallback = census.sparse_nodes > 0 || few_rows ? "bq-sparse" : "bq-qr";
    choice.backends.push_back(registry.find(fallback));
    choice.reason += fmt::format(" and then {}", fallback);
  }
  choice.reason += fmt::format(", by a forecast of {:.1e} flops", best.flops);
  for (const Candidate& other : std::span(candidates).subspan(1)) {
    choice.reason += fmt::format("; {} would take {:.1e}, and {:.2g} times as long", other.name,
                                 other.flops, other.seconds / best.seconds);
  }
  return choice;
}

std::vector<BackendInfo> default_backends(const Registry& registry, const Tree& tree) {
  return choose_backends(registry, tree).backends;
}

}  // namespace bqbench
