#include "solvers/ipm/step/krylov.hpp"

#include <cmath>
#include <span>

#include "solvers/model/vectors.hpp"

namespace bqbench::ipm {
namespace {

double stacked_dot(const Tree& tree, std::span<const double> u, std::span<const double> v) {
  const std::size_t columns = tree.columns();
  return dot(tree, Axis::columns, u.first(columns), v.first(columns)) +
         dot(tree, Axis::rows, u.subspan(columns), v.subspan(columns));
}

void add_multiple(double factor, const Stacked& from, Stacked& to) {
  for (std::size_t k = 0; k < to.size(); ++k) to[k] += factor * from[k];
}

}  // namespace

int Krylov::minimize_residual(const Tree& tree, const ApproximateSolve& solve, int most_steps,
                              double target, Stacked& residual, Stacked& solution) {
  const double step_bytes = tree.comm().max(2.0 * sizeof(double) * residual.size());
  const int most_kept =
      static_cast<int>(std::max<double>(kLeastKept, kSpareBytes / (1 + step_bytes)));
  int taken = 0;
  while (taken < most_steps) {
    const int slot = taken++ % most_kept;
    if (slot == std::ssize(steps_)) {
      steps_.push_back({Stacked(residual.size()), Stacked(residual.size())});
    }
    Step& next = steps_[slot];
    solve(residual, next.step, next.image);
    for (const Step& earlier : std::span(steps_).first(std::min(taken, most_kept))) {
      if (&earlier == &next) continue;
      const double overlap = stacked_dot(tree, next.image, earlier.image) / earlier.square;
      add_multiple(-overlap, earlier.image, next.image);
      add_multiple(-overlap, earlier.step, next.step);
    }
    next.square = stacked_dot(tree, next.image, next.image);
    const double length = stacked_dot(tree, residual, next.image) / next.square;
    if (!std::isfinite(length)) break;
    add_multiple(length, next.step, solution);
    add_multiple(-length, next.image, residual);
    if (max_norm(tree, residual) <= target) break;
  }
  return taken;
}

}  // namespace bqbench::ipm
