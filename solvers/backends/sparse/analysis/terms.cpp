#include "solvers/backends/sparse/analysis/terms.hpp"

#include <algorithm>
#include <iterator>

namespace bqbench::sparse {
namespace {

/// Sorts entries by their earlier position. `for_each(visit)` gives both positions of each, in the
/// order of the values; a negative one leaves the entry out.
template <class ForEach>
Lists<Term> terms_by_position(int own, ForEach for_each) {
  return Lists<Term>::grouped(own, [&](auto add) {
    int value = 0;
    for_each([&](int one, int other) {
      if (std::min(one, other) >= 0) add(std::min(one, other), Term{std::max(one, other), value});
      ++value;
    });
  });
}

}  // namespace

Terms::Terms(const Outline& outline, const Numbering& unknowns)
    : u_entries(static_cast<int>(outline.u.values().size())) {
  const std::vector<int>& row_position = unknowns.row_position;
  const std::vector<int>& position_of = unknowns.position_of;
  std::vector<int> link_position(outline.t.columns() + outline.u.rows());
  for (int k = 0; k < outline.links(); ++k)
    link_position[unknowns.parent_names[k]] = unknowns.own + k;
  coupled = terms_by_position(unknowns.own, [&](auto visit) {
    outline.a.for_each(
        [&](int i, int j, double /*value*/) { visit(row_position[i], position_of[j]); });
  });
  link = terms_by_position(unknowns.own, [&](auto visit) {
    outline.for_each_link([&](int row, int column, int name) {
      visit(row < 0 ? position_of[column] : row_position[row], link_position[name]);
    });
  });
  hessian = terms_by_position(unknowns.own, [&](auto visit) {
    for (const auto [j, i] : outline.hessian) visit(position_of[j], position_of[i]);
  });
  simple = Lists<Term>::grouped(unknowns.columns, [&](auto add) {
    int value = 0;
    outline.a.for_each([&](int row, int column, double /*value*/) {
      if (position_of[column] < 0) add(column, Term{row_position[row], value});
      ++value;
    });
  });
  for (int j = 0; j < unknowns.columns; ++j) {
    std::ranges::sort(std::span(simple.items).subspan(simple.start[j], simple.length(j)), {},
                      &Term::position);
  }
  products = Lists<Product>::grouped(unknowns.own, [&](auto add) {
    for (int j = 0; j < unknowns.columns; ++j) {
      for (int i = simple.start[j]; i < simple.start[j + 1]; ++i) {
        add(simple.items[i].position, Product{j, i, simple.start[j + 1]});
      }
    }
  });
  order_by_length();
}

void Terms::order_by_length() {
  constexpr int kNearby = 512;  // the order stays within such stretches, for the cache's sake
  constexpr int kLengths = 8;
  const auto by_length = [&](auto add) {
    for (int j = 0; j < simple.size(); ++j) {
      add(j / kNearby * kLengths + std::min(simple.length(j), kLengths - 1), j);
    }
  };
  column_order = Lists<int>::grouped((simple.size() / kNearby + 1) * kLengths, by_length).items;
  ordered.reserve(simple.entries());
  for (const int j : column_order) {
    if (lengths.empty() || lengths.back().length != simple.length(j)) {
      lengths.push_back({simple.length(j), 0});
    }
    ++lengths.back().columns;
    std::ranges::copy(simple[j], std::back_inserter(ordered));
  }
}

}  // namespace bqbench::sparse
