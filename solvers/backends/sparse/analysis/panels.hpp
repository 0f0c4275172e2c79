#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "solvers/backends/sparse/analysis/terms.hpp"

namespace bqbench::sparse {

/// A supernode: adjacent columns of L with one pattern, stored one after another, each from its
/// diagonal down. Its first rows are those columns. It may hold some explicit zeros.
struct Panel {
  int first = 0;  ///< the position of its first column
  int width = 0;
  int height = 0;
  int rows = 0;  ///< where `Panels::position` lists them
  std::ptrdiff_t start = 0;

  /// Row i of column c is the entry `column(c) + i`, for i >= c.
  [[nodiscard]] std::ptrdiff_t column(std::ptrdiff_t c) const {
    return start + c * height - c * (c + 1) / 2;
  }
  [[nodiscard]] std::ptrdiff_t end() const { return column(width) + width; }
  /// To factorize it and apply its updates.
  [[nodiscard]] double flops() const {
    return squares_up_to(height) - squares_up_to(height - width);
  }
  /// To factorize it.
  [[nodiscard]] double inner_flops() const {
    return flops() - width * static_cast<double>(height - width) * (height - width);
  }

 private:
  static double squares_up_to(double n) { return n * (n + 1) * (2 * n + 1) / 6; }
};

/// So that a panel's share of an update stays in the cache.
constexpr int kWidestPanel = 48;

/// An earlier panel, whose rows [first, last) are columns of the panel that it updates.
struct Update {
  int source = 0;
  int first = 0;
  int last = 0;
};

/// The layout of L and of the Schur complement, which has an array of its own.
struct Panels {
  Panels(const Numbering& unknowns, const Terms& terms);

  [[nodiscard]] std::span<const Panel> factor() const { return std::span(all).first(first_schur); }
  [[nodiscard]] std::span<const Panel> schur() const { return std::span(all).subspan(first_schur); }

  std::vector<Panel> all;  ///< a deferred unknown is a panel by itself
  int first_schur = 0;
  std::vector<int> position;  ///< of the panels' rows
  Lists<Update> updates;      ///< by panel
  std::ptrdiff_t factor_entries = 0;
  std::ptrdiff_t held_entries = 0;  ///< of L on this rank, which are fewer after a `Deal`
  std::ptrdiff_t schur_entries = 0;
};

}  // namespace bqbench::sparse
