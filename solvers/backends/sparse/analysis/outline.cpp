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

Outline::Outline(Block own_block, Block linking_block, std::vector<Coordinate> children)
    : a(std::move(own_block)), t(std::move(linking_block)), hessian(std::move(children)) {
  in_hessian.resize(std::max(a.columns(), hessian.empty() ? 0 : hessian.back().column + 1));
  for (const Coordinate& entry : hessian) in_hessian[entry.column] = true;
  const auto all_columns = static_cast<int>(in_hessian.size());
  const auto rows_of = Lists<int>::grouped(all_columns, [&](auto add) {
    a.for_each([&](int row, int column, double /*value*/) { add(column, row); });
  });
  std::vector<int> vertex(all_columns);
  for (int j = 0; j < all_columns; ++j) {
    if (in_hessian[j] || rows_of.length(j) > kLongestShortColumn) {
      vertex[j] = first_row();
      columns.push_back(j);
    } else {
      short_columns.items.insert(short_columns.items.end(), rows_of[j].begin(), rows_of[j].end());
      short_columns.close_list();
    }
  }
  std::vector<int> link_vertex(t.columns());
  t.for_each([&](int /*row*/, int column, double /*value*/) {
    if (!link_columns.empty() && link_columns.back() == column) return;
    link_vertex[column] = own() + links();
    link_columns.push_back(column);
  });

  graph = sorted_and_distinct(Graph::grouped(own() + links(), [&](auto add) {
    const auto join = [&](int u, int v) {
      add(u, v);
      add(v, u);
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
    t.for_each([&](int row, int j, double /*value*/) { join(first_row() + row, link_vertex[j]); });
  }));
}

}  // namespace bqbench::sparse
