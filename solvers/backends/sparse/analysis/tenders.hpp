#pragma once

#include <span>
#include <vector>

#include "solvers/backends/sparse/analysis/elimination_tree.hpp"
#include "solvers/backends/sparse/analysis/outline.hpp"

namespace bqbench::sparse {

/// Siblings that share a wide T meet their parent only through the few *tenders* T x, one for each
/// row that T uses. Their fronts have an identity in place of T, so their Schur complements C are
/// small, and the parent gets T^T (sum of C) T.
class Tenders {
 public:
  /// Whether that pays for so many siblings, given their front with T itself and its order.
  static bool pay(const Outline& outline, const EliminationTree& tree, double siblings);
  /// The identity on the rows that `t` uses. A tender's name is its row.
  static Block identity_for(const Block& t);

  /// `names` lists the tenders by position, and `pattern` their Schur complement by positions.
  Tenders(const Block& t, std::span<const int> names, std::vector<Coordinate> pattern);

  /// The parent's columns that T uses, ascending.
  [[nodiscard]] const std::vector<int>& columns() const { return columns_; }
  /// Of T^T C T, which counts as dense.
  [[nodiscard]] std::vector<Coordinate> schur_pattern() const;
  /// The values of the identity.
  [[nodiscard]] const double* ones() const { return ones_.data(); }

  // `from` and `to` are by tender, by `columns()`, or in the order of the two patterns.

  /// to = T from
  void multiply(std::span<const double> from, std::vector<double>& to) const;
  /// to = T^T from
  void multiply_transposed(std::span<const double> from, std::vector<double>& to) const;
  /// to = T^T from T
  void transform_schur(std::span<const double> from, std::vector<double>& to,
                       std::vector<double>& scratch) const;

 private:
  struct Entry {
    int tender = 0;
    double value = 0;
  };
  [[nodiscard]] double column_times(int column, const double* by_tender) const;

  std::vector<Coordinate> pattern_;
  std::vector<int> columns_;
  Lists<Entry> entries_;  // by column
  std::vector<double> ones_;
};

}  // namespace bqbench::sparse
