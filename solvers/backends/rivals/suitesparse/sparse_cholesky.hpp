#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "solvers/backends/rivals/suitesparse/session.hpp"

namespace bqbench {

/// L L^T of a symmetric matrix that is a sum of listed entries. The matrix is kept in the order of
/// elimination and in the triangle that CHOLMOD works on, so no factorization copies it.
class SparseCholesky {
 public:
  /// Before `analyze`. Either triangle will do, and an entry may be listed again.
  void list(std::size_t row, std::size_t column) {
    row_.push_back(static_cast<int>(row));
    column_.push_back(static_cast<int>(column));
  }
  /// Lists the diagonal, for `factorize`. Of AMD, METIS and any ordering `given`, it takes the one
  /// with the least fill; or else `given` alone.
  void analyze(std::size_t order, std::span<int> given = {}, bool given_alone = false);

  /// Sets all entries to zero. `add` then takes their values in the order in which they were
  /// listed.
  void clear();
  void add(double value) { values_[*next_slot_++] += value; }
  /// The sums, in an order of their own.
  [[nodiscard]] std::span<double> values() const { return values_; }

  /// Adds `diagonal` to the first diagonal entries. If it fails, returns the row to blame.
  std::optional<int> factorize(std::span<const double> diagonal);
  /// Overwrites right-hand sides, which lie one after the other, with the solutions.
  void solve(std::span<double> vectors);

  [[nodiscard]] std::string settings() const;
  [[nodiscard]] Effort effort() const { return session_.effort(); }

 private:
  CholmodSession session_;
  std::vector<int> row_;
  std::vector<int> column_;
  std::vector<int> slot_;  // of each listed entry in `values_`
  const int* next_slot_ = nullptr;
  std::span<double> values_;
  std::vector<int> order_;
  std::vector<double> permuted_;
  std::string ordering_;
};

}  // namespace bqbench
