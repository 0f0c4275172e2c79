#include "solvers/ipm/form/scaling.hpp"

#include <cmath>

#include "solvers/ipm/problem/block_key.hpp"

namespace bqbench::ipm {
namespace {

constexpr int kScalingPasses = 8;

/// Divides each factor by the power of two nearest to the root of its line's largest entry.
bool rescale(std::span<double> factors, std::span<const double> largest) {
  bool changed = false;
  for (std::size_t i = 0; i < factors.size(); ++i) {
    if (largest[i] == 0) continue;
    const double step = std::exp2(-std::round(std::log2(largest[i]) / 2.001));
    factors[i] *= step;
    changed |= step != 1;
  }
  return changed;
}

}  // namespace

void equilibrate(const Tree& tree, Scaling& scaling) {
  const auto distinct = distinct_blocks(tree, Distinct::values);
  Scaling largest = scaling;
  for (int pass = 0; pass < kScalingPasses; ++pass) {
    std::ranges::fill(largest.rows.all(), 0.0);
    std::ranges::fill(largest.columns.all(), 0.0);
    for (const auto& entry : distinct) {
      const int depth = entry.first.depth;
      const int column_depth = entry.first.column_depth();
      const std::span<const double> row_factor = scaling.rows[depth];
      const std::span<const double> column_factor = scaling.columns[column_depth];
      const std::span<double> in_row = largest.rows[depth];
      const std::span<double> in_column = largest.columns[column_depth];
      entry.second->for_each([&](int i, int j, double value) {
        const double size = std::abs(value) * row_factor[i] * column_factor[j];
        if (size > in_row[i]) in_row[i] = size;
        if (size > in_column[j]) in_column[j] = size;
      });
    }
    tree.comm().max(largest.rows.all());
    tree.comm().max(largest.columns.all());
    const bool rows_changed = rescale(scaling.rows.all(), largest.rows.all());
    if (!rescale(scaling.columns.all(), largest.columns.all()) && !rows_changed) return;
  }
}

}  // namespace bqbench::ipm
