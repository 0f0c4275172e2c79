#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "solvers/ipm/form/scaling.hpp"
#include "solvers/ipm/kernels/kernels.hpp"

namespace bqbench::ipm {

/// Shifting a column to a lower bound beyond this would cost its value too many digits.
inline constexpr double kFarBound = 1e6;

/// sign x[column] + s = value with s >= 0: an upper bound, or a lower one too far away to shift to.
struct Bound {
  std::size_t column = 0;
  double sign = 1;
  double value = 0;
};

/// The scaled problem
///
///     minimize constant + c^T x  subject to  A x = b,  the `bounds`,  x >= 0 outside `free`
///
/// The slack s of bound k is entry `tree.columns() + k` of the method's primal vector.
/// A row or column is dropped only if that is right for its whole stage.
class StandardForm {
 public:
  /// Collective. `problem.tree` must outlive the form.
  explicit StandardForm(const Problem& problem);

  /// The problem's x from this form's. Here and below, an empty span stands for zeros.
  [[nodiscard]] std::vector<double> original_x(std::span<const double> x) const;
  /// The problem's row multipliers from this form's.
  [[nodiscard]] std::vector<double> original_y(std::span<const double> y) const;

 private:
  /// Which rows and columns stay, their factors, and each row's slack entry.
  struct Layout {
    Scaling scaling;
    StageTable slack;
  };
  static Layout choose_layout(const Problem& problem);
  /// Finds `shift_`, and returns A times it.
  std::vector<double> shift(const Problem& problem);
  [[nodiscard]] double largest_demand(const Problem& problem,
                                      std::span<const double> shifted_activity) const;
  void add_node(const Problem& problem, int index, std::span<const double> shifted_activity,
                double remote_limit, const Segment& unit);
  void add_column(const Segment& unit, double cost, double lower, double upper);

  const Tree* original_;
  Layout layout_;
  std::vector<double> shift_;  // the problem's x where this form's is 0; empty if that is 0 too

 public:
  Tree tree;
  std::vector<double> b;
  std::vector<double> c;
  double constant = 0;
  std::vector<Bound> bounds;
  std::vector<double> weights;  ///< of each node
  std::vector<Segment> rows;
  std::vector<Segment> columns;
  std::vector<Segment> pairs;  ///< primal entries that must be >= 0, so have a complementary dual
  std::vector<Segment> free;   ///< the other columns
};

}  // namespace bqbench::ipm
