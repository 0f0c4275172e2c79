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

Terms::Terms(const Outline& outline, const Numbering& unknowns) {
  const std::vector<int>& row_position = unknowns.row_position;
  const std::vector<int>& column_position = unknowns.column_position;
  std::vector<int> link_position(outline.t.columns());
  for (int k = 0; k < outline.links(); ++k)
    link_position[unknowns.link_columns[k]] = unknowns.own + k;
  const auto terms_of = [&](const Block& block, const std::vector<int>& positions) {
    return terms_by_position(unknowns.own, [&](auto visit) {
      block.for_each([&](int i, int j, double /*value*/) { visit(row_position[i], positions[j]); });
    });
  };
  coupled = terms_of(outline.a, column_position);
  link = terms_of(outline.t, link_position);
  hessian = terms_by_position(unknowns.own, [&](auto visit) {
    for (const auto [j, i] : outline.hessian) visit(column_position[j], column_position[i]);
  });
  simple = Lists<Term>::grouped(unknowns.columns, [&](auto add) {
    int value = 0;
    outline.a.for_each([&](int row, int column, double /*value*/) {
      if (column_position[column] < 0) add(column, Term{row_position[row], value});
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
