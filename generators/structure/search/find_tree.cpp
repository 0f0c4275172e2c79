#include "generators/structure/search/find_tree.hpp"

#include <algorithm>
#include <limits>
#include <numeric>
#include <utility>

#include "generators/structure/search/division.hpp"

namespace bqbench::structure {
namespace {

Partition one_node(int vertices) {
  Partition whole{{-1}, {{0, vertices}, std::vector<int>(vertices)}};
  std::iota(whole.members.items.begin(), whole.members.items.end(), 0);
  return whole;
}

/// The vertices that no child has.
std::vector<int> kept_by_parent(const Graph& graph, const Division& division) {
  std::vector<char> given(graph.size());
  for (const std::vector<int>& child : division.children) {
    for (const int vertex : child) given[vertex] = 1;
  }
  std::vector<int> kept;
  for (int vertex = 0; vertex < graph.size(); ++vertex) {
    if (given[vertex] == 0) kept.push_back(vertex);
  }
  return kept;
}

/// The children must hold most of the work, and share it. Each pays for the parent's columns.
bool pays(const Graph& graph, const Division& division, const std::vector<int>& kept) {
  const std::size_t largest_child =
      std::ranges::max_element(division.children, {}, &std::vector<int>::size)->size();
  double mass = 0;
  double columns = 0;
  for (const int vertex : kept) {
    mass += graph.mass(vertex);
    columns += graph.is_row(vertex) ? 0 : 1;
  }
  return mass <= 0.6 * graph.mass() && static_cast<double>(largest_child) <= 0.85 * graph.size() &&
         columns * static_cast<double>(division.children.size()) <= 16 * graph.mass();
}

/// Appends a subtree of the root, whose members are indices into `vertices`. Both list their nodes
/// depth first. The nodes past its first `stages` join their ancestor.
void graft(const Partition& subtree, int stages, const std::vector<int>& vertices,
           Partition& tree) {
  const std::vector<int> depth = TreeShape{subtree.parent, {}, {}}.depths();
  std::vector<int> id(depth.size());
  for (int node = 0; node < subtree.members.size(); ++node) {
    if (depth[node] < stages) {
      id[node] = tree.members.size();
      tree.parent.push_back(node == 0 ? 0 : id[subtree.parent[node]]);
      tree.members.close_list();
    }
    for (const int member : subtree.members[node]) tree.members.items.push_back(vertices[member]);
    tree.members.start.back() = static_cast<int>(tree.members.items.size());
  }
}

int stages_of(const Partition& tree) {
  int stages = 0;
  for (int node = tree.members.size() - 1; node >= 0; node = tree.parent[node]) ++stages;
  return stages;
}

// Like subtrees are searched once, so the cost falls from stage to stage. All leaves end at one
// depth, since the method takes the nodes of a stage to be alike.
Partition tree_of(const Graph& graph, bool is_root) {
  const Division division = divide(graph, {.at_root = is_root});
  const auto& children = division.children;
  if (children.empty()) return one_node(graph.size());
  Partition tree{{-1}, {{0}, kept_by_parent(graph, division)}};
  if (!pays(graph, division, tree.members.items)) return one_node(graph.size());
  tree.members.close_list();
  tree.members.items.reserve(graph.size());

  Subgraphs subgraphs(graph);
  Graph searched;
  std::vector<Partition> subtrees;
  std::vector<std::size_t> subtree_of;  // by child
  int stages = std::numeric_limits<int>::max();
  for (std::size_t child = 0; child < children.size() && stages > 1; ++child) {
    if (Graph part = subgraphs.of(children[child]); !part.mirrors(searched)) {
      searched = std::move(part);
      stages = std::min(stages, stages_of(subtrees.emplace_back(tree_of(searched, false))));
    }
    subtree_of.push_back(subtrees.size() - 1);
  }
  // Leaves of very different sizes are more likely chance than scenarios.
  if (stages == 1 && division.kinship >= Kinship::uneven && (!is_root || children.size() < 3)) {
    return one_node(graph.size());
  }
  for (std::size_t child = 0; child < children.size(); ++child) {
    if (stages > 1) {
      graft(subtrees[subtree_of[child]], stages, children[child], tree);
    } else {
      tree.parent.push_back(0);
      tree.members.items.insert(tree.members.items.end(), children[child].begin(),
                                children[child].end());
      tree.members.close_list();
    }
  }
  return tree;
}

Partition stage_by_stage(const Partition& tree) {
  const std::vector<int> depth = TreeShape{tree.parent, {}, {}}.depths();
  std::vector<int> order(depth.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](int node) { return depth[node]; });
  std::vector<int> id(order.size());
  Partition sorted;
  sorted.members.items.reserve(tree.members.items.size());
  for (const int node : order) {
    id[node] = sorted.members.size();
    sorted.parent.push_back(node == 0 ? -1 : id[tree.parent[node]]);
    const std::span<const int> members = tree.members[node];
    sorted.members.items.insert(sorted.members.items.end(), members.begin(), members.end());
    sorted.members.close_list();
  }
  return sorted;
}

}  // namespace

Partition find_tree(const PlainLp& lp) {
  // The graph lists each entry twice.
  if (lp.values.size() > std::numeric_limits<int>::max() / 2) {
    return one_node(lp.rows() + lp.columns());
  }
  return stage_by_stage(tree_of(graph_of(lp), true));
}

}  // namespace bqbench::structure
