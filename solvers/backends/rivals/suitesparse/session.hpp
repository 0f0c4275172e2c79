#pragma once

#include <cholmod.h>

#include <span>
#include <string>
#include <vector>

#include "solvers/backends/effort.hpp"

namespace bqbench {

/// A triangle of a symmetric matrix; or a whole matrix, whose product with its transpose is meant.
enum class Stored { lower = -1, whole = 0, upper = 1 };

/// One matrix and its factor in CHOLMOD: silent, on one thread, with errors as exceptions.
class CholmodSession {
 public:
  CholmodSession();
  CholmodSession(const CholmodSession&) = delete;
  CholmodSession& operator=(const CholmodSession&) = delete;
  ~CholmodSession();

  cholmod_common& common() { return common_; }
  [[nodiscard]] const cholmod_sparse& matrix() const { return *matrix_; }
  [[nodiscard]] const cholmod_factor& factor() const { return *factor_; }
  [[nodiscard]] std::span<double> values() const;
  [[nodiscard]] std::span<const int> column_starts() const;
  /// The matrix's rows in the order of elimination.
  [[nodiscard]] std::span<const int> order() const;

  /// Takes entries in any order and from either triangle, and sums repeated ones.
  void set_matrix(int rows, int columns, Stored stored, std::span<int> row, std::span<int> column,
                  std::span<double> value);
  /// AMD's order among those that take the rows of a lower `group` first.
  std::vector<int> order_by_groups(std::span<int> group);
  /// Keeps the ordering with the least fill, and returns its name. CHOLMOD_GIVEN stands for
  /// `given`.
  std::string analyze(std::span<const int> orderings, std::span<int> given = {});
  /// Numbers the entries of a symmetric matrix in the order of elimination, and returns that order.
  /// CHOLMOD would permute the matrix in every factorization, unless it is in order already.
  std::vector<int> renumber(std::span<int> row, std::span<int> column) const;
  /// For a matrix that was set from renumbered entries.
  void analyze_in_order();
  /// False if it stopped at the pivot `factor().minor`.
  bool factorize();
  /// `b` may hold several vectors, one after the other. The result lasts until the next solve.
  std::span<const double> solve(std::span<const double> b);

  /// "supernodal" or "simplicial"
  [[nodiscard]] std::string method() const;
  /// Without the zeros that pad supernodes.
  [[nodiscard]] Effort effort() const { return {common_.lnz, common_.fl}; }

 private:
  void check(bool succeeded) const;

  cholmod_common common_{};
  cholmod_sparse* matrix_ = nullptr;
  cholmod_factor* factor_ = nullptr;
  cholmod_dense* solution_ = nullptr;
  cholmod_dense* workspace_y_ = nullptr;
  cholmod_dense* workspace_e_ = nullptr;
};

}  // namespace bqbench
