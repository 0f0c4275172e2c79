#pragma once

#include <cstddef>
#include <memory>
#include <span>
#include <vector>

namespace bqbench {

/// Compressed sparse columns, with rows ascending in each column.
struct Pattern {
  int rows = 0;
  int columns = 0;
  std::vector<int> column_start;
  std::vector<int> row_index;

  bool operator==(const Pattern&) const = default;
};

/// An immutable matrix, dense (column-major) or sparse. Copies share their storage, so scenarios
/// with equal data hold it once, and a back-end can tell by comparing pointers.
class Block {
 public:
  Block() = default;
  static Block dense(int rows, int columns, std::span<const double> column_major);
  static Block sparse(std::shared_ptr<const Pattern> pattern, std::span<const double> values);

  [[nodiscard]] int rows() const { return rows_; }
  [[nodiscard]] int columns() const { return columns_; }
  /// Null for a dense block.
  [[nodiscard]] const std::shared_ptr<const Pattern>& pattern() const { return pattern_; }
  [[nodiscard]] std::span<const double> values() const {
    return {values_.get(),
            pattern_ ? pattern_->row_index.size() : static_cast<std::size_t>(rows_) * columns_};
  }

  /// Calls `visit(row, column, value)` in the order of `values()`. Only as part of its caller can
  /// it inline a visitor that is compiled for a wider instruction set.
  template <class Visit>
  [[gnu::always_inline]] void for_each(Visit visit) const {
    const double* value = values_.get();
    for (int j = 0; j < columns_; ++j) {
      if (pattern_) {
        for (int p = pattern_->column_start[j]; p < pattern_->column_start[j + 1]; ++p) {
          visit(pattern_->row_index[p], j, *value++);
        }
      } else {
        for (int i = 0; i < rows_; ++i) visit(i, j, *value++);
      }
    }
  }

  /// This block if it is dense, or else a dense copy.
  [[nodiscard]] Block to_dense() const;
  /// y += B x
  void add_product(const double* x, double* y) const;
  /// x += B^T y
  void add_transposed_product(const double* y, double* x) const;

 private:
  Block(int rows, int columns, std::shared_ptr<const Pattern> pattern,
        std::span<const double> values);

  int rows_ = 0;
  int columns_ = 0;
  std::shared_ptr<const Pattern> pattern_;
  std::shared_ptr<const double[]> values_;
};

}  // namespace bqbench
