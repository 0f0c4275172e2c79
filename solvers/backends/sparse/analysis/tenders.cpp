#include "solvers/backends/sparse/analysis/tenders.hpp"

#include <algorithm>
#include <memory>
#include <utility>

#include "solvers/backends/effort.hpp"

namespace bqbench::sparse {

bool Tenders::pay(const Outline& outline, const EliminationTree& tree, double siblings) {
  // The product runs once for each lane, in scalar code.
  constexpr double kSlowness = 100;
  const auto tenders = static_cast<double>(identity_for(outline.t).values().size());
  const double links = outline.links();
  const double product = static_cast<double>(outline.t.values().size()) * (2 * tenders + links);
  // The parent gets a full triangle, which must not be much more than it would get anyway.
  const double entries = tree.schur_entries();
  return entries > 1.5 * triangle_entries(tenders) && entries >= 0.6 * triangle_entries(links) &&
         kSlowness * product < siblings * tree.flops();
}

Block Tenders::identity_for(const Block& t) {
  std::vector<bool> used(t.rows());
  t.for_each([&](int row, int /*column*/, double /*value*/) { used[row] = true; });
  Pattern pattern{t.rows(), t.rows(), {0}, {}};
  for (int row = 0; row < t.rows(); ++row) {
    if (used[row]) pattern.row_index.push_back(row);
    pattern.column_start.push_back(static_cast<int>(pattern.row_index.size()));
  }
  const std::vector<double> ones(pattern.row_index.size(), 1);
  return Block::sparse(std::make_shared<const Pattern>(std::move(pattern)), ones);
}

Tenders::Tenders(const Block& t, std::span<const int> names, std::vector<Coordinate> pattern)
    : pattern_(std::move(pattern)), ones_(names.size(), 1) {
  std::vector<int> tender_of(t.rows());
  for (int k = 0; k < std::ssize(names); ++k) tender_of[names[k]] = k;
  t.for_each([&](int /*row*/, int column, double /*value*/) {
    if (columns_.empty() || columns_.back() != column) columns_.push_back(column);
  });
  entries_ = Lists<Entry>::grouped(static_cast<int>(columns_.size()), [&](auto add) {
    t.for_each([&](int row, int column, double value) {
      add(index_in(columns_, column), Entry{tender_of[row], value});
    });
  });
}

std::vector<Coordinate> Tenders::schur_pattern() const {
  std::vector<Coordinate> pattern;
  for (auto column = columns_.begin(); column != columns_.end(); ++column) {
    for (auto row = column; row != columns_.end(); ++row) pattern.push_back({*column, *row});
  }
  return pattern;
}

double Tenders::column_times(int column, const double* by_tender) const {
  double sum = 0;
  for (const Entry& entry : entries_[column]) sum += entry.value * by_tender[entry.tender];
  return sum;
}

void Tenders::multiply(std::span<const double> from, std::vector<double>& to) const {
  to.assign(ones_.size(), 0);
  for (int j = 0; j < entries_.size(); ++j) {
    for (const Entry& entry : entries_[j]) to[entry.tender] += entry.value * from[j];
  }
}

void Tenders::multiply_transposed(std::span<const double> from, std::vector<double>& to) const {
  to.clear();
  for (int j = 0; j < entries_.size(); ++j) to.push_back(column_times(j, from.data()));
}

void Tenders::transform_schur(std::span<const double> from, std::vector<double>& to,
                              std::vector<double>& scratch) const {
  const std::size_t size = ones_.size();
  scratch.assign(size * (size + 1), 0);
  double* c = scratch.data();
  double* product = c + size * size;  // C times a column of T
  for (std::size_t i = 0; i < pattern_.size(); ++i) {
    const auto [column, row] = pattern_[i];
    c[column * size + row] = c[row * size + column] = from[i];
  }
  to.clear();
  for (int j = 0; j < entries_.size(); ++j) {
    std::fill_n(product, size, 0.0);
    for (const Entry& entry : entries_[j]) {
      for (std::size_t i = 0; i < size; ++i) product[i] += entry.value * c[entry.tender * size + i];
    }
    for (int i = j; i < entries_.size(); ++i) to.push_back(column_times(i, product));
  }
}

}  // namespace bqbench::sparse
