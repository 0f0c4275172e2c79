#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "solvers/backends/sparse/ordering.hpp"
#include "solvers/backends/sparse/tenders.hpp"
#include "solvers/linalg/lists.hpp"

namespace bqbench::sparse {

/// A supernode: adjacent columns of L with one pattern, stored one after another, each from its
/// diagonal down. Its first rows are those columns. It may hold some explicit zeros.
struct Panel {
  int first = 0;  ///< the position of its first column
  int width = 0;
  int height = 0;
  int rows = 0;  ///< where `Front::position` lists them
  std::ptrdiff_t start = 0;

  /// Row i of column c is the entry `column(c) + i`, for i >= c.
  [[nodiscard]] std::ptrdiff_t column(std::ptrdiff_t c) const {
    return start + c * height - c * (c + 1) / 2;
  }
  [[nodiscard]] std::ptrdiff_t end() const { return column(width) + width; }
};

/// So that a panel's share of an update stays in the cache.
constexpr int kWidestPanel = 48;

/// An earlier panel, whose rows [first, last) are columns of the panel that it updates.
struct Update {
  int source = 0;
  int first = 0;
  int last = 0;
};

/// The symbolic factorization of an `Outline`, for all nodes with the same patterns.
///
/// A column is *simple* if it is not very long, no child uses it, and it precedes its rows. It is
/// eliminated straight from A and takes no room in L. The other unknowns have *positions*: first
/// the node's own, which are the *coupled* columns (negative pivots) and the rows (positive ones),
/// and then the parent's columns.
///
/// A dense row or column, such as a budget, would fill the Schur complement. A node may *defer*
/// such last unknowns to its parent, which *adopts* them as coupled columns, numbered after its
/// true ones. The positions that are left to the parent are the *links*.
struct Front {
  /// `deferred` is from `EliminationTree::worth_deferring`.
  Front(const Outline& outline, const Ordering& ordering, const std::vector<int>& deferred);

  /// Makes the links tenders of `t`. The outline must have had `Tenders::identity_for(t)`.
  void link_through(const Block& t);

  /// The links as columns of the parent, which numbers the deferred ones from `first_adopted`.
  [[nodiscard]] std::vector<int> link_names(int first_adopted) const;
  /// The pattern of the Schur complement in those names, in the order of storage.
  [[nodiscard]] std::vector<Link> schur_pattern(int first_adopted) const;

  /// Where the children's sums have this link.
  [[nodiscard]] int hessian_index(Link link) const;

  /// `coupled_position` without the adopted unknowns.
  [[nodiscard]] std::span<const int> true_column_positions() const {
    return std::span(coupled_position).first(coupled() - adopted);
  }
  [[nodiscard]] int coupled() const { return static_cast<int>(coupled_columns.size()); }
  [[nodiscard]] int deferred() const { return own - pivots; }
  [[nodiscard]] int links() const { return size - pivots; }
  [[nodiscard]] int a_entries() const { return simple_terms.entries() + coupled_terms.entries(); }
  [[nodiscard]] int t_entries() const { return link_terms.entries(); }
  [[nodiscard]] int hessian_entries() const { return hessian_terms.entries(); }
  [[nodiscard]] std::span<const Panel> factor_panels() const {
    return std::span(panels).first(first_schur_panel);
  }
  [[nodiscard]] std::span<const Panel> schur_panels() const {
    return std::span(panels).subspan(first_schur_panel);
  }
  [[nodiscard]] std::ptrdiff_t factor_entries() const {
    return pivots == 0 ? 0 : factor_panels().back().end();
  }
  [[nodiscard]] std::ptrdiff_t schur_entries() const {
    return links() == 0 ? 0 : panels.back().end();
  }

  int rows = 0;
  int columns = 0;
  int adopted = 0;
  int dense_columns = 0;  ///< that are coupled though no child uses them
  int pivots = 0;
  int own = 0;       ///< pivots and deferred unknowns
  int size = 0;      ///< pivots and links
  double flops = 0;  ///< of a factorization, with those on explicit zeros
  std::string_view method;
  EarlyRows early_rows = EarlyRows::none;

  Lists<int> hessian;                ///< the children's pattern: rows by column
  std::vector<int> coupled_columns;  ///< ascending
  std::vector<int> link_columns;     ///< by position
  std::optional<Tenders> tenders;
  std::vector<int> bare_rows;  ///< that come before all their columns, so their pivots are delta

  std::vector<int> coupled_position;  ///< in the order of `coupled_columns`
  std::vector<int> row_position;
  std::vector<int> column_at;  ///< by own position; -1 for a row

  /// An entry of a block: the position of its row in the front, and its index in the values.
  struct Term {
    int position = 0;
    int value = 0;
  };
  Lists<Term> simple_terms;   ///< of A by column, in ascending positions; empty if coupled
  Lists<Term> coupled_terms;  ///< the rest of A, by the earlier of an entry's two positions
  Lists<Term> hessian_terms;  ///< of H, likewise
  Lists<Term> link_terms;     ///< of T, likewise

  /// All columns, with equal lengths in runs, so that the loops over their terms unroll.
  std::vector<int> column_order;
  struct Run {
    int length = 0;
    int columns = 0;
  };
  std::vector<Run> column_runs;
  std::vector<Term> ordered_terms;  ///< `simple_terms` in that order

  /// A simple column's share of one column of A D A^T: its terms [first, last), times the first.
  struct Product {
    int column = 0;
    int first = 0;
    int last = 0;
  };
  Lists<Product> products;  ///< by position

  /// Those of L, then those of the Schur complement, which has an array of its own. A deferred
  /// unknown is a panel by itself.
  std::vector<Panel> panels;
  int first_schur_panel = 0;
  std::vector<int> position;  ///< of the panels' rows
  Lists<Update> updates;      ///< by panel
};

}  // namespace bqbench::sparse
