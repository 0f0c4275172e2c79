#include "solvers/backends/sparse/front.hpp"

#include <algorithm>
#include <iterator>
#include <numeric>

#include "solvers/backends/sparse/symbolic.hpp"

namespace bqbench::sparse {
namespace {

using Term = Front::Term;

/// Longer columns are worth their room in L, where like ones form panels.
constexpr int kLongestSimpleColumn = 80;

/// Gives the own unknowns their positions. Returns those of the columns, with -1 for a simple one.
std::vector<int> place_own(Front& front, const Outline& outline, const EliminationTree& tree,
                           const std::vector<int>& deferred) {
  std::vector<int> column_position(outline.in_hessian.size(), -1);
  front.row_position.resize(front.rows);
  const int first_deferred = outline.own() - static_cast<int>(deferred.size());
  int turn = 0;
  for (const int k : tree.postorder(deferred)) {
    const int vertex = tree.order[k];
    const bool may_be_simple = turn++ < first_deferred && tree.children[k].empty() &&
                               tree.count[k] <= kLongestSimpleColumn;
    if (vertex >= outline.first_row()) {
      front.row_position[vertex - outline.first_row()] = front.own++;
      front.column_at.push_back(-1);
    } else if (const int column = outline.columns[vertex];
               outline.in_hessian[column] || !may_be_simple) {
      column_position[column] = front.own++;
      front.column_at.push_back(column);
    }
  }
  for (const int column : outline.columns) {
    if (column_position[column] < 0) continue;
    front.dense_columns += outline.in_hessian[column] ? 0 : 1;
    front.coupled_columns.push_back(column);
    front.coupled_position.push_back(column_position[column]);
  }
  return column_position;
}

/// Orders the parent's columns by their first rows, so that those of a subtree are adjacent.
/// Returns their positions.
std::vector<int> place_links(Front& front, const Outline& outline) {
  std::vector<int> place(outline.t.columns(), front.own);
  outline.t.for_each([&](int row, int column, double /*value*/) {
    place[column] = std::min(place[column], front.row_position[row]);
  });
  front.link_columns = outline.link_columns;
  std::ranges::stable_sort(front.link_columns, {}, [&](int column) { return place[column]; });
  front.size = front.own;
  for (const int column : front.link_columns) place[column] = front.size++;
  return place;
}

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

void place_simple_columns(Front& front, const Block& a, const std::vector<int>& column_position) {
  Lists<Term>& terms = front.simple_terms;
  terms = Lists<Term>::grouped(front.columns, [&](auto add) {
    int value = 0;
    a.for_each([&](int row, int column, double /*value*/) {
      if (column_position[column] < 0) add(column, Term{front.row_position[row], value});
      ++value;
    });
  });
  for (int j = 0; j < front.columns; ++j) {
    std::ranges::sort(std::span(terms.items).subspan(terms.start[j], terms.length(j)), {},
                      &Term::position);
  }
  constexpr int kNearby = 512;  // the order stays within such stretches, for the cache's sake
  constexpr int kLengths = 8;
  const auto by_length = [&](auto add) {
    for (int j = 0; j < front.columns; ++j) {
      add(j / kNearby * kLengths + std::min(terms.length(j), kLengths - 1), j);
    }
  };
  front.column_order =
      Lists<int>::grouped((front.columns / kNearby + 1) * kLengths, by_length).items;
  front.ordered_terms.reserve(terms.entries());
  for (const int j : front.column_order) {
    if (front.column_runs.empty() || front.column_runs.back().length != terms.length(j)) {
      front.column_runs.push_back({terms.length(j), 0});
    }
    ++front.column_runs.back().columns;
    std::ranges::copy(terms[j], std::back_inserter(front.ordered_terms));
  }
  front.products = Lists<Front::Product>::grouped(front.own, [&](auto add) {
    for (int j = 0; j < front.columns; ++j) {
      for (int i = terms.start[j]; i < terms.start[j + 1]; ++i) {
        add(terms.items[i].position, Front::Product{j, i, terms.start[j + 1]});
      }
    }
  });
}

double count_flops(const Front& front) {
  const auto square = [](double count) { return count * count; };
  double sum = 0;
  for (int j = 0; j < front.columns; ++j) sum += square(front.simple_terms.length(j));
  for (const Panel& panel : front.factor_panels()) {
    for (int c = 0; c < panel.width; ++c) sum += square(panel.height - c);
  }
  return sum;
}

std::vector<Link> named_schur_pattern(const Front& front, const std::vector<int>& names) {
  std::vector<Link> pattern;
  pattern.reserve(front.schur_entries());
  for (const Panel& panel : front.schur_panels()) {
    const auto name = [&](int i) { return names[front.position[panel.rows + i] - front.pivots]; };
    for (int c = 0; c < panel.width; ++c) {
      for (int i = c; i < panel.height; ++i) {
        pattern.push_back({std::min(name(c), name(i)), std::max(name(c), name(i))});
      }
    }
  }
  return pattern;
}

}  // namespace

Front::Front(const Outline& outline, const Ordering& ordering, const std::vector<int>& deferred)
    : rows(outline.a.rows()),
      columns(outline.a.columns()),
      adopted(static_cast<int>(outline.in_hessian.size()) - columns),
      method(ordering.method),
      early_rows(ordering.early_rows),
      hessian(Lists<int>::grouped(columns + adopted, [&](auto add) {
        for (const Link& link : outline.hessian) add(link.column, link.row);
      })) {
  const std::vector<int> column_position = place_own(*this, outline, ordering.tree, deferred);
  const std::vector<int> link_position = place_links(*this, outline);
  pivots = own - static_cast<int>(deferred.size());

  place_simple_columns(*this, outline.a, column_position);
  const auto terms_of = [&](const Block& block, const std::vector<int>& positions) {
    return terms_by_position(own, [&](auto visit) {
      block.for_each([&](int i, int j, double /*value*/) { visit(row_position[i], positions[j]); });
    });
  };
  coupled_terms = terms_of(outline.a, column_position);
  link_terms = terms_of(outline.t, link_position);
  hessian_terms = terms_by_position(own, [&](auto visit) {
    for (const Link& link : outline.hessian)
      visit(column_position[link.column], column_position[link.row]);
  });
  plan_elimination(*this);
  flops = count_flops(*this);

  std::vector<bool> is_bare(rows, true);
  outline.a.for_each([&](int row, int column, double /*value*/) {
    if (column_position[column] < std::min(row_position[row], pivots)) is_bare[row] = false;
  });
  for (int row = 0; row < rows; ++row) {
    if (is_bare[row]) bare_rows.push_back(row);
  }
}

// The rows of a column ascend by at least one, so in a full column nothing is left to search.
int Front::hessian_index(Link link) const {
  const std::span<const int> listed = hessian[link.column];
  const auto length = static_cast<int>(listed.size());
  const auto first = listed.begin() + std::max(0, length - 1 - (listed.back() - link.row));
  const auto last = listed.begin() + std::min(length - 1, link.row - link.column);
  return static_cast<int>(hessian.start[link.column] +
                          (std::lower_bound(first, last, link.row) - listed.begin()));
}

void Front::link_through(const Block& t) {
  std::vector<int> positions(links());
  std::iota(positions.begin(), positions.end(), 0);
  tenders.emplace(t, link_columns, named_schur_pattern(*this, positions));
}

std::vector<int> Front::link_names(int first_adopted) const {
  if (tenders) return tenders->columns();
  std::vector<int> names(deferred());
  std::iota(names.begin(), names.end(), first_adopted);
  names.insert(names.end(), link_columns.begin(), link_columns.end());
  return names;
}

std::vector<Link> Front::schur_pattern(int first_adopted) const {
  return tenders ? tenders->schur_pattern() : named_schur_pattern(*this, link_names(first_adopted));
}

}  // namespace bqbench::sparse
