#pragma once

#include <atomic>
#include <cstddef>
#include <memory>
#include <span>
#include <utility>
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
  Block(const Block& other)
      : rows_(other.rows_), columns_(other.columns_), storage_(other.storage_) {
    if (storage_ != nullptr) storage_->owners.fetch_add(1, std::memory_order_relaxed);
  }
  Block(Block&& other) noexcept { swap(other); }
  Block& operator=(Block other) noexcept {
    swap(other);
    return *this;
  }
  ~Block() {
    if (storage_ != nullptr) release();
  }

  static Block dense(int rows, int columns, std::span<const double> column_major);
  static Block sparse(std::shared_ptr<const Pattern> pattern, std::span<const double> values);

  [[nodiscard]] int rows() const { return rows_; }
  [[nodiscard]] int columns() const { return columns_; }
  /// Null for a dense block.
  [[nodiscard]] const std::shared_ptr<const Pattern>& pattern() const {
    return storage_ != nullptr ? storage_->pattern : kDense;
  }
  [[nodiscard]] std::span<const double> values() const {
    if (storage_ == nullptr) return {};
    return {reinterpret_cast<const double*>(storage_ + 1), storage_->size};
  }

  /// Calls `visit(row, column, value)` in the order of `values()`. Only as part of its caller can
  /// it inline a visitor that is compiled for a wider instruction set.
  template <class Visit>
  [[gnu::always_inline]] void for_each(Visit visit) const {
    const double* value = values().data();
    const Pattern* sparse = pattern().get();
    for (int j = 0; j < columns_; ++j) {
      if (sparse) {
        for (int p = sparse->column_start[j]; p < sparse->column_start[j + 1]; ++p) {
          visit(sparse->row_index[p], j, *value++);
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
  /// The values follow it in one allocation. A tree has three blocks for each of millions of nodes,
  /// so a block counts its owners itself, and takes no more room than a `shared_ptr` would.
  struct Storage {
    std::atomic<std::size_t> owners;
    std::size_t size;
    std::shared_ptr<const Pattern> pattern;
  };
  static const std::shared_ptr<const Pattern> kDense;

  Block(int rows, int columns, std::shared_ptr<const Pattern> pattern,
        std::span<const double> values);
  void release() noexcept;
  void swap(Block& other) noexcept {
    std::swap(rows_, other.rows_);
    std::swap(columns_, other.columns_);
    std::swap(storage_, other.storage_);
  }

  int rows_ = 0;
  int columns_ = 0;
  Storage* storage_ = nullptr;
};

}  // namespace bqbench
