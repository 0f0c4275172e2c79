#include "solvers/backends/sparse/analysis/outline.hpp"

#include <utility>

namespace bqbench::sparse {
namespace {

/// Joining so many rows costs little, whatever the rest of the front is like.
constexpr int kLongestShortColumn = 10;

/// Transposing a symmetric graph sorts its lists, which brings repeated edges together.
Graph sorted_and_distinct(const Graph& graph) {
  return Graph::grouped(graph.size(), [&](auto add) {
    std::vector<int> last(graph.size(), -1);
    for (int v = 0; v < graph.size(); ++v) {
      for (const int u : graph[v]) {
        if (u != v && std::exchange(last[u], v) != v) add(u, v);
      }
    }
  });
}

}  // namespace

Outline::Outline(NodeBlocks blocks, std::vector<Coordinate> children)
    : NodeBlocks(std::move(blocks)), hessian(std::move(children)) {
  shared.resize(std::max(a.columns(), hessian.empty() ? 0 : hessian.back().column + 1));
  for (const Coordinate& entry : hessian) shared[entry.column] = true;
  u.for_each([&](int /*row*/, int column, double /*value*/) { shared[column] = true; });
  const auto names = static_cast<int>(shared.size());
  const auto rows_of = Lists<int>::grouped(names, [&](auto add) {
    a.for_each([&](int row, int column, double /*value*/) { add(column, row); });
  });
  std::vector<int> vertex(names);
  for (int j = 0; j < names; ++j) {
    if (names_row(j)) continue;
    if (shared[j] || rows_of.length(j) > kLongestShortColumn) {
      vertex[j] = first_row();
      columns.push_back(j);
    } else {
      short_columns.items.insert(short_columns.items.end(), rows_of[j].begin(), rows_of[j].end());
      short_columns.close_list();
    }
  }
  for (int j = a.columns(); j < names && names_row(j); ++j)
    vertex[j] = first_row() + j - a.columns();
  std::vector<int> link_vertex(t.columns() + u.rows(), -1);
  for_each_link([&](int /*row*/, int /*column*/, int name) { link_vertex[name] = 0; });
  for (int name = 0; name < std::ssize(link_vertex); ++name) {
    if (link_vertex[name] < 0) continue;
    link_vertex[name] = own() + links();
    parent_names.push_back(name);
  }

  graph = sorted_and_distinct(Graph::grouped(own() + links(), [&](auto add) {
    const auto join = [&](int one, int other) {
      add(one, other);
      add(other, one);
    };
    for (const Coordinate& entry : hessian) join(vertex[entry.column], vertex[entry.row]);
    for (const int j : columns) {
      for (const int row : rows_of[j]) join(vertex[j], first_row() + row);
    }
    for (int j = 0; j < short_columns.size(); ++j) {
      for (const int row : short_columns[j]) {
        for (const int other : short_columns[j]) add(first_row() + row, first_row() + other);
      }
    }
    for_each_link([&](int row, int column, int name) {
      join(row < 0 ? vertex[column] : first_row() + row, link_vertex[name]);
    });
  }));
}

}  // namespace bqbench::sparse
