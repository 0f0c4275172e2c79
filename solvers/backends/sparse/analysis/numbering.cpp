#include "solvers/backends/sparse/analysis/numbering.hpp"

#include <algorithm>

namespace bqbench::sparse {

Numbering::Numbering(const Outline& outline, const EliminationTree& tree,
                     const std::vector<int>& deferred)
    : rows(outline.a.rows()),
      columns(outline.a.columns()),
      adopted(static_cast<int>(outline.in_hessian.size()) - columns),
      row_position(rows),
      column_position(outline.in_hessian.size(), -1),
      link_columns(outline.link_columns) {
  // Longer columns are worth their room in L, where like ones form panels.
  constexpr int kLongestSimpleColumn = 80;
  const int first_deferred = outline.own() - static_cast<int>(deferred.size());
  int turn = 0;
  for (const int k : tree.postorder(deferred)) {
    const int vertex = tree.order[k];
    const bool may_be_simple = turn++ < first_deferred && tree.children[k].empty() &&
                               tree.count[k] <= kLongestSimpleColumn;
    if (vertex >= outline.first_row()) {
      row_position[vertex - outline.first_row()] = own++;
      column_at.push_back(-1);
    } else if (const int column = outline.columns[vertex];
               outline.in_hessian[column] || !may_be_simple) {
      column_position[column] = own++;
      column_at.push_back(column);
    }
  }
  for (const int column : outline.columns) {
    if (column_position[column] < 0) continue;
    dense_columns += outline.in_hessian[column] ? 0 : 1;
    coupled_columns.push_back(column);
    coupled_position.push_back(column_position[column]);
  }
  pivots = own - static_cast<int>(deferred.size());
  size = own + outline.links();

  // The parent's columns go by their first rows, so that those of a subtree are adjacent.
  std::vector<int> first_row(outline.t.columns(), own);
  outline.t.for_each([&](int row, int column, double /*value*/) {
    first_row[column] = std::min(first_row[column], row_position[row]);
  });
  std::ranges::stable_sort(link_columns, {}, [&](int column) { return first_row[column]; });
}

}  // namespace bqbench::sparse
