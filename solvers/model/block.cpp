#include "solvers/model/block.hpp"

#include <cblas.h>
#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "solvers/model/errors.hpp"

namespace bqbench {

const std::shared_ptr<const Pattern> Block::kDense;

Block::Block(int rows, int columns, std::shared_ptr<const Pattern> pattern,
             std::span<const double> values)
    : rows_(rows), columns_(columns) {
  const std::size_t size =
      pattern ? pattern->row_index.size() : static_cast<std::size_t>(rows) * columns;
  if (rows < 0 || columns < 0 || values.size() != size) {
    throw InputError(fmt::format("{} values do not fit a {}x{} {} block", values.size(), rows,
                                 columns, pattern ? "sparse" : "dense"));
  }
  void* memory = ::operator new(sizeof(Storage) + values.size_bytes());
  storage_ = new (memory) Storage{1, size, std::move(pattern)};
  std::uninitialized_copy(values.begin(), values.end(), reinterpret_cast<double*>(storage_ + 1));
}

void Block::release() noexcept {
  if (storage_->owners.fetch_sub(1, std::memory_order_acq_rel) > 1) return;
  std::destroy_at(storage_);
  ::operator delete(storage_);
}

Block Block::dense(int rows, int columns, std::span<const double> column_major) {
  return {rows, columns, nullptr, column_major};
}

Block Block::sparse(std::shared_ptr<const Pattern> pattern, std::span<const double> values) {
  const Pattern& p = *pattern;
  if (std::ssize(p.column_start) != p.columns + 1 || p.column_start.front() != 0 ||
      p.column_start.back() != std::ssize(p.row_index) || !std::ranges::is_sorted(p.column_start) ||
      std::ranges::any_of(p.row_index, [&](int row) { return row < 0 || row >= p.rows; })) {
    throw InputError(fmt::format("the indices of a {}x{} sparse block are not compressed columns",
                                 p.rows, p.columns));
  }
  return {p.rows, p.columns, std::move(pattern), values};
}

Block Block::to_dense() const {
  if (!pattern()) return *this;
  std::vector<double> entries(static_cast<std::size_t>(rows_) * columns_);
  for_each([&](int i, std::size_t j, double value) { entries[i + j * rows_] += value; });
  return dense(rows_, columns_, entries);
}

void Block::add_product(const double* x, double* y) const {
  if (pattern()) {
    for_each([&](int i, int j, double value) { y[i] += value * x[j]; });
  } else if (rows_ > 0) {
    cblas_dgemv(CblasColMajor, CblasNoTrans, rows_, columns_, 1, values().data(), rows_, x, 1, 1, y,
                1);
  }
}

void Block::add_transposed_product(const double* y, double* x) const {
  if (pattern()) {
    for_each([&](int i, int j, double value) { x[j] += value * y[i]; });
  } else if (rows_ > 0) {
    cblas_dgemv(CblasColMajor, CblasTrans, rows_, columns_, 1, values().data(), rows_, y, 1, 1, x,
                1);
  }
}

}  // namespace bqbench
