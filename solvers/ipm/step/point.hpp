#pragma once

#include <vector>

#include "solvers/ipm/form/laid_out_lp.hpp"

namespace bqbench::ipm {

/// See `ChunkDirection`. Its vectors are empty until `allocate`.
struct Direction {
  double mu = 0;
  std::vector<float> t = {};       ///< for the columns, then for the bounds
  std::vector<double> steps = {};  ///< dx, then dy, then ds

  /// Takes address space, but touches no memory.
  void reserve(const LaidOutLp& lp) {
    t.reserve(lp.c.size() + lp.values.size() + kMostLanes);
    steps.reserve(lp.c.size() + lp.b.size() + lp.values.size() + 1);
  }
  void allocate(const LaidOutLp& lp) {
    reserve(lp);
    t.resize(t.capacity());
    steps.resize(steps.capacity());
  }
  ChunkDirection chunk(const LaidOutLp& lp, std::size_t k) {
    double* dy = steps.data() + lp.c.size();
    return {mu,
            t.data() + lp.first_column(k),
            t.data() + lp.c.size() + lp.first_bound(k),
            steps.data() + lp.first_column(k),
            dy + lp.b.size() + lp.first_bound(k),
            dy + lp.first_row(k)};
  }
};

/// A primal-dual point with its residuals; see `ChunkPoint`.
class Point {
 public:
  /// All zeros. `lp` must outlive the point.
  explicit Point(LaidOutLp& lp);

  ChunkPoint chunk(std::size_t k);

  /// In one trip: moves along `direction` unless that is null, sets the residuals, and measures the
  /// point. With `precisely` they are summed in double-double, for which the layout must be the
  /// tree's own. Collective.
  Measures advance(Direction* direction, StepLengths steps, double b_size, bool precisely);

  LaidOutLp& lp;
  std::vector<double> x, y, z, s, w;
  std::vector<double> primal_residual;
  std::vector<float> dual_residual;

 private:
  std::vector<double> reduced_costs_;  // of one chunk
};

}  // namespace bqbench::ipm
