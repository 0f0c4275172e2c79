#include "solvers/backends/sparse/analysis/numbering.hpp"

#include <algorithm>

namespace bqbench::sparse {

Numbering::Numbering(const Outline& outline, const EliminationTree& tree,
                     const std::vector<int>& deferred)
    : rows(outline.a.rows()),
      columns(outline.a.columns()),
      row_position(rows),
      position_of(outline.shared.size(), -1),
      parent_names(outline.parent_names) {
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
               outline.shared[column] || !may_be_simple) {
      position_of[column] = own++;
      column_at.push_back(column);
    }
  }
  for (int name = 0; name < std::ssize(position_of); ++name) {
    if (outline.names_row(name) && outline.shared[name]) {
      position_of[name] = row_position[name - columns];
      ++linking_rows;
    }
    if (position_of[name] < 0) continue;
    true_columns += name < columns ? 1 : 0;
    dense_columns += outline.shared[name] ? 0 : 1;
    coupled_names.push_back(name);
    coupled_position.push_back(position_of[name]);
  }
  pivots = own - static_cast<int>(deferred.size());
  size = own + outline.links();

  // The parent's unknowns go by the first that they meet, so that those of a subtree are adjacent.
  std::vector<int> first(outline.t.columns() + outline.u.rows(), own);
  outline.for_each_link([&](int row, int column, int name) {
    first[name] = std::min(first[name], row < 0 ? position_of[column] : row_position[row]);
  });
  std::ranges::stable_sort(parent_names, {}, [&](int name) { return first[name]; });
}

}  // namespace bqbench::sparse
