#include "solvers/backends/sparse/analysis/elimination_tree.hpp"

#define NCOMPLEX
#include <cs.h>

#include <memory>
#include <numeric>
#include <queue>
#include <tuple>
#include <utility>

#include "solvers/backends/effort.hpp"

namespace bqbench::sparse {
namespace {

template <class T, class Free>
auto allocated(T* pointer, Free free) {
  if (pointer == nullptr) throw std::bad_alloc();
  return std::unique_ptr<T, Free>(pointer, free);
}

}  // namespace

EliminationTree::EliminationTree(const Graph& graph, std::vector<int> vertices, int own_vertices)
    : own(own_vertices), order(std::move(vertices)) {
  const int size = graph.size();
  std::vector<int> position(size);
  for (int k = 0; k < size; ++k) position[order[k]] = k;
  Graph upper;
  upper.items.reserve(graph.entries() / 2 + 1);
  for (int k = 0; k < size; ++k) {
    for (const int v : graph[order[k]]) {
      if (position[v] < k) upper.items.push_back(position[v]);
    }
    upper.close_list();
  }
  const cs_di matrix{upper.entries(), size, size, upper.start.data(), upper.items.data(), {}, -1};
  const auto parent = allocated(cs_di_etree(&matrix, 0), cs_di_free);
  const auto post = allocated(cs_di_post(parent.get(), size), cs_di_free);
  const auto counts = allocated(cs_di_counts(&matrix, parent.get(), post.get(), 0), cs_di_free);
  count.assign(counts.get(), counts.get() + size);

  const auto by_count = Lists<int>::grouped(size + 1, [&](auto add) {
    for (int k = 0; k < own; ++k) add(count[k], k);
  });
  children = Lists<int>::grouped(own + 1, [&](auto add) {
    for (const int k : by_count.items) {
      add(parent.get()[k] < 0 ? own : std::min(parent.get()[k], own), k);
    }
  });
}

double EliminationTree::entries() const {
  return std::accumulate(count.begin(), count.begin() + own, 0.0);
}

double EliminationTree::flops() const {
  return std::accumulate(count.begin(), count.begin() + own, 0.0,
                         [](double sum, double entries) { return sum + entries * entries; });
}

double EliminationTree::schur_entries() const {
  double cliques = 0;
  for (const int root : children[own]) cliques += triangle_entries(count[root] - 1);
  return std::min(cliques, std::accumulate(count.begin() + own, count.end(), 0.0));
}

// A deferred column keeps its entries, and each root of what is left joins the parent's columns
// that it has. Its other rows are taken to be all of its ancestors.
std::vector<int> EliminationTree::worth_deferring(int most) const {
  constexpr double kLeastSaving = 4;
  std::priority_queue<std::tuple<int, int, int>> roots;  // links, ancestors, position
  double entries = 0;
  const auto expose_children = [&](int k, int ancestors) {
    for (const int child : children[k]) {
      const int links = std::max(0, count[child] - 1 - ancestors);
      roots.emplace(links, ancestors, child);
      entries += triangle_entries(links);
    }
  };
  if (most > 0) expose_children(own, 0);
  std::vector<int> deferred;
  std::size_t best = 0;
  double least = schur_entries() / kLeastSaving;
  while (std::ssize(deferred) < most && !roots.empty()) {
    const auto [links, ancestors, k] = roots.top();
    roots.pop();
    deferred.push_back(k);
    entries += count[k] - triangle_entries(links);
    expose_children(k, ancestors + 1);
    if (entries < least) {
      least = entries;
      best = deferred.size();
    }
  }
  deferred.resize(best);
  return deferred;
}

std::vector<int> EliminationTree::postorder(const std::vector<int>& deferred) const {
  std::vector<bool> is_deferred(own);
  for (const int k : deferred) is_deferred[k] = true;
  std::vector<int> backwards = deferred;
  std::vector<int> stack(children[own].begin(), children[own].end());
  while (!stack.empty()) {
    const int k = stack.back();
    stack.pop_back();
    if (!is_deferred[k]) backwards.push_back(k);
    stack.insert(stack.end(), children[k].begin(), children[k].end());
  }
  return {backwards.rbegin(), backwards.rend()};
}

}  // namespace bqbench::sparse
