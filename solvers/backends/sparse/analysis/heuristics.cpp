#include "solvers/backends/sparse/analysis/heuristics.hpp"

#include <camd.h>
#include <metis.h>

#include <array>
#include <cmath>
#include <cstdlib>
#include <mutex>
#include <numeric>

namespace bqbench::sparse {
namespace {

/// Orders the vertices before `count` by `method(subgraph, vertices)`, which returns indices into
/// `vertices`. Dense ones would cost either library quadratic time, so they follow by degree.
template <class Method>
std::vector<int> order_sparse_part(const Graph& graph, int count, Method method) {
  const double most_neighbours = 10 * std::sqrt(graph.size());
  std::vector<int> vertices;
  std::vector<int> dense;
  std::vector<int> index(graph.size(), -1);
  for (int v = 0; v < count; ++v) {
    const bool is_dense = graph.length(v) > most_neighbours;
    if (!is_dense) index[v] = static_cast<int>(vertices.size());
    (is_dense ? dense : vertices).push_back(v);
  }
  Graph part;
  for (const int v : vertices) {
    for (const int u : graph[v]) {
      if (index[u] >= 0) part.items.push_back(index[u]);
    }
    part.close_list();
  }
  std::vector<int> order = vertices;
  if (part.entries() > 0) {
    std::ranges::transform(method(part, vertices), order.begin(),
                           [&](int k) { return vertices[k]; });
  }
  std::ranges::stable_sort(dense, {}, [&](int v) { return graph.length(v); });
  order.insert(order.end(), dense.begin(), dense.end());
  for (int v = count; v < graph.size(); ++v) order.push_back(v);
  return order;
}

/// METIS seeds the C library's `rand` and draws from it. This keeps the caller's sequence intact,
/// and lets threads take turns, since that state and METIS's signal handlers are the process's.
class PrivateRandomState {
 public:
  PrivateRandomState() : callers_(initstate(1, state_.data(), state_.size())) {}
  PrivateRandomState(const PrivateRandomState&) = delete;
  PrivateRandomState& operator=(const PrivateRandomState&) = delete;
  ~PrivateRandomState() { setstate(callers_); }

 private:
  static inline std::mutex turns_;
  std::scoped_lock<std::mutex> turn_{turns_};
  alignas(int) std::array<char, 128> state_{};
  char* callers_;
};

}  // namespace

std::vector<int> minimum_degree(const Graph& graph, int leading, int own) {
  const auto tier_of = [&](int v) { return v < leading ? 0 : v < own ? 1 : 2; };
  const auto camd = [&](const Graph& part, const std::vector<int>& vertices) {
    std::vector<int> tier(part.size());  // with no gaps, for CAMD wants fewer tiers than vertices
    for (int k = 1; k < part.size(); ++k) {
      tier[k] = tier[k - 1] + (tier_of(vertices[k]) > tier_of(vertices[k - 1]) ? 1 : 0);
    }
    std::array<double, CAMD_CONTROL> control{};
    camd_defaults(control.data());
    control[CAMD_DENSE] = -1;
    std::vector<int> order(part.size());
    if (camd_order(part.size(), part.start.data(), part.items.data(), order.data(), control.data(),
                   nullptr, tier.data()) < CAMD_OK) {
      throw std::bad_alloc();
    }
    return order;
  };
  std::vector<int> order = order_sparse_part(graph, graph.size(), camd);
  std::ranges::stable_sort(order, {}, tier_of);
  return order;
}

std::vector<int> nested_dissection(const Graph& graph, int own) {
  return order_sparse_part(graph, own, [](const Graph& part, const std::vector<int>& /*vertices*/) {
    std::vector<idx_t> start(part.start.begin(), part.start.end());
    std::vector<idx_t> neighbours(part.items.begin(), part.items.end());
    idx_t size = part.size();
    std::vector<idx_t> order(size);
    std::vector<idx_t> inverse(size);
    std::array<idx_t, METIS_NOPTIONS> options{};
    METIS_SetDefaultOptions(options.data());
    // Twice the default imbalance allows smaller separators. Chosen by trial: it took 7% off the
    // factors of two grids, and left five other problems' within 2%.
    options[METIS_OPTION_UFACTOR] = 400;
    const PrivateRandomState random_state;
    if (METIS_NodeND(&size, start.data(), neighbours.data(), nullptr, options.data(), order.data(),
                     inverse.data()) != METIS_OK) {
      throw std::bad_alloc();
    }
    return std::vector<int>(order.begin(), order.end());
  });
}

}  // namespace bqbench::sparse
