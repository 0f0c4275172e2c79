#include "solvers/backends/sparse/forecast.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <optional>

#include "solvers/backends/sparse/kernels.hpp"
#include "solvers/model/errors.hpp"
#include "solvers/model/limits.hpp"

namespace bqbench::sparse {
namespace {

int ranks_on_this_host(const Communicator& comm) {
  if (comm.size() == 1) return 1;
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  const auto own = static_cast<double>(std::hash<std::string_view>()(name.data()));
  std::vector<double> hosts(comm.size());
  hosts[comm.rank()] = own;
  comm.sum(hosts);
  return static_cast<int>(std::ranges::count(hosts, own));
}

/// The nodes of a batch share the cost of the indices of each entry and each term.
double seconds_of(const Front& front, double nodes) {
  const double entries =
      static_cast<double>(front.factor_entries()) + 0.7 * (front.a_entries() + front.t_entries());
  const double per_entry = 0.75e-9 + 2e-9 / std::min<double>(nodes, kMostLanes);
  return nodes * (front.flops / 60e9 + per_entry * entries + 6e-9 * (front.rows + front.columns));
}

}  // namespace

// Real models' factors have a few times the entries of their blocks, and dense blocks set the
// limit.
Cost cost_before_analysis(std::span<const StageSize> stages) {
  constexpr double kFill = 4;
  Cost cost{.share_of_gemm = 0.15};
  for (const StageSize& stage : stages) {
    const bool leaf = &stage == &stages.back();
    const double pivots = std::max(1.0, stage.rows + (leaf ? 0 : stage.columns));
    const double entries =
        std::min(pivots * (pivots / 2 + stage.parent_columns), kFill * stage.nonzeros);
    cost.flops +=
        stage.nodes * std::min(node_flops(stage.rows, stage.columns, stage.parent_columns, leaf),
                               kFill * entries * entries / pivots);
    cost.bytes += stage.nodes * sizeof(double) * (entries + 2 * pivots);
  }
  return cost;
}

std::optional<Forecast> forecast(const Tree& tree) {
  std::optional<Analysis> analysis;
  try {
    analysis.emplace(tree, AnalysisOptions{memory_check(tree.comm())});
  } catch (const InputError&) {
    return std::nullopt;  // `analyze` will say so
  }
  std::vector<double> nodes(analysis->fronts().size());
  for (int i = 0; i < std::ssize(tree.nodes()); ++i) {
    nodes[analysis->front_index(i)] += tree.node(i).owned ? 1 : 0;
  }
  std::array<double, 3> sums{0, analysis->bytes(), 0};
  for (std::size_t k = 0; k < nodes.size(); ++k) {
    if (nodes[k] == 0) continue;
    sums[0] += nodes[k] * analysis->fronts()[k].flops;
    sums[2] += seconds_of(analysis->fronts()[k], nodes[k]);
  }
  tree.comm().sum(sums);
  return Forecast{sums[0], sums[1], sums[2]};
}

std::function<void(double bytes)> memory_check(const Communicator& comm) {
  // Reading the limits takes as long as solving a tiny problem.
  constexpr double kSurelyFits = 16e6;
  return [ranks_on_host = ranks_on_this_host(comm),
          limit = std::optional<MemoryLimit>()](double bytes) mutable {
    if (bytes < kSurelyFits) return;
    if (!limit) limit = memory_limit(ranks_on_host);
    if (bytes * ranks_on_host <= limit->room()) return;
    throw InputError(
        fmt::format("bq-sparse forecasts at least {} for its factors, which exceeds {}",
                    format_bytes(bytes * ranks_on_host), limit->describe()));
  };
}

std::string summarize(const Tree& tree, const Analysis& analysis) {
  std::array<double, 7> sums{analysis.bytes()};
  auto& [bytes, flops, by_metis, by_camd, dense_columns, deferred, tenders] = sums;
  for (int i = 0; i < std::ssize(tree.nodes()); ++i) {
    if (!tree.node(i).owned) continue;
    const Front& front = analysis.front(i);
    flops += front.flops;
    (front.method == "METIS" ? by_metis : by_camd) += 1;
    dense_columns += front.dense_columns;
    deferred += front.deferred();
    tenders += front.tenders ? 1 : 0;
  }
  tree.comm().sum(sums);
  std::string text = fmt::format("forecast {:.1e} flops, {}; ", flops, format_bytes(bytes));
  text += by_metis == 0 ? "CAMD; "
          : by_camd == 0
              ? "METIS; "
              : fmt::format("METIS in {} of {} nodes, else CAMD; ", by_metis, by_metis + by_camd);
  if (dense_columns > 0) text += fmt::format("{} long columns kept in L; ", dense_columns);
  if (deferred > 0) text += fmt::format("{} unknowns deferred; ", deferred);
  if (tenders > 0) text += fmt::format("tenders in {} nodes; ", tenders);
  return text;
}

NodeWork factorize_work(const Front& front) {
  const auto entries = static_cast<double>(2 * front.factor_entries() + front.schur_entries() +
                                           front.a_entries() + front.t_entries());
  return {static_cast<double>(front.panels.size() + front.updates.entries()), front.flops,
          entries * sizeof(double)};
}

NodeWork substitution_work(const Front& front) {
  const auto entries = static_cast<double>(front.factor_entries());
  return {static_cast<double>(front.first_schur_panel), 2 * entries,
          (entries + 2 * front.size) * sizeof(double)};
}

}  // namespace bqbench::sparse
