#pragma once

#include <vector>

#include "solvers/backends/sparse/analysis/numbering.hpp"

namespace bqbench::sparse {

/// An entry of a block: the position of its row in the front, and its index in the values.
struct Term {
  int position = 0;
  int value = 0;
};

/// Where the entries of a node's blocks go in its front.
struct Terms {
  Terms(const Outline& outline, const Numbering& unknowns);

  [[nodiscard]] int a_entries() const { return simple.entries() + coupled.entries(); }

  Lists<Term> simple;   ///< of A by column, in ascending positions; empty if coupled
  Lists<Term> coupled;  ///< the rest of A, by the earlier of an entry's two positions
  Lists<Term> hessian;  ///< of the children's sums, likewise
  Lists<Term> link;     ///< of T and U, likewise; the values of U follow those of T
  int u_entries = 0;

  /// A simple column's share of one column of A D A^T: its terms [first, last), times the first.
  struct Product {
    int column = 0;
    int first = 0;
    int last = 0;
  };
  Lists<Product> products;  ///< by position

  /// All columns, with those of equal length adjacent, so that the loops over their terms unroll.
  std::vector<int> column_order;
  struct EqualLengths {
    int length = 0;
    int columns = 0;
  };
  std::vector<EqualLengths> lengths;
  std::vector<Term> ordered;  ///< `simple` in that order

 private:
  void order_by_length();
};

}  // namespace bqbench::sparse
