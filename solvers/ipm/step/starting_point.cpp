// S. Mehrotra, "On the implementation of a primal-dual interior point method", 1992, section 7:
// the least x with A x = b and the least z with A^T y + z = c, both moved into the interior.
// Here z is measured in units of its node's weight.

#include "solvers/ipm/step/starting_point.hpp"

#include <array>
#include <cmath>

namespace bqbench::ipm {
namespace {

constexpr double kStartingDelta = 1e-8;
/// A bound this many times the largest x away does not move the other entries.
constexpr double kNearBound = 10;

void solve_least_squares(const StandardForm& form, NewtonSystem& system, std::span<double> d,
                         Direction& work, Products& products, Point& point) {
  for (const Segment& segment : form.columns) {
    std::fill(d.data() + segment.first, d.data() + segment.last, 1 / segment.weight);
  }
  system.factorize(d, kStartingDelta);
  std::ranges::fill(work.f, 0.0);
  system.solve(form.b, work, products);
  std::copy_n(work.dx.begin(), d.size(), point.x.begin());

  std::ranges::copy(form.c, work.f.begin());
  std::ranges::fill(point.y, 0.0);
  system.solve(point.y, work, products);
  point.y = work.dy;
  for (std::size_t j = 0; j < d.size(); ++j) point.z[j] = -work.dx[j] / d[j];
}

/// Adds `primal` to each x, and `dual` times its weight to each z.
void lift(const StandardForm& form, double primal, double dual, Point& point) {
  for (const Segment& segment : form.pairs) {
    for (std::size_t j = segment.first; j < segment.last; ++j) {
      point.x[j] += primal;
      point.z[j] += dual * segment.weight;
    }
  }
}

void move_inside(const StandardForm& form, Magnification magnified, Point& point) {
  std::array<double, 3> worst{};  // -x, -z / weight, and |c| / weight
  for (const Segment& segment : form.pairs) {
    double least_z = 0;
    double most_c = 0;
    for (std::size_t j = segment.first; j < segment.last; ++j) {
      worst[0] = std::max(worst[0], -point.x[j]);
      least_z = std::min(least_z, point.z[j]);
      if (j < form.c.size()) most_c = std::max(most_c, std::abs(form.c[j]));
    }
    worst[1] = std::max(worst[1], -least_z / segment.weight);
    worst[2] = std::max(worst[2], most_c / segment.weight);
  }
  form.tree.comm().max(worst);
  // The floors matter where least squares leaves x or z at 0, as when b or c is 0.
  lift(form, std::max(1.5 * worst[0], 1e-2),
       std::max(1.5 * worst[1], worst[2] > 0 ? 1e-3 * worst[2] : 1), point);

  std::array<double, 3> sums{};  // x z, weight x, and z
  for (const Segment& segment : form.pairs) {
    for (std::size_t j = segment.first; j < segment.last && segment.share > 0; ++j) {
      sums[0] += point.x[j] * point.z[j];
      sums[1] += segment.weight * point.x[j];
      sums[2] += point.z[j];
    }
  }
  form.tree.comm().sum(sums);
  lift(form, magnified.primal * sums[0] / sums[2] / 2, magnified.dual * sums[0] / sums[1] / 2,
       point);
}

}  // namespace

void find_starting_point(const StandardForm& form, Magnification magnified, NewtonSystem& system,
                         std::span<double> d, Direction& work, Products& products, Point& point) {
  const std::size_t columns = form.tree.columns();
  solve_least_squares(form, system, d.first(columns), work, products, point);

  const double near = kNearBound * (1 + max_norm(form.tree, std::span(point.x).first(columns)));
  const std::span<double> beyond = d.subspan(columns);
  for (std::size_t k = 0; k < form.bounds.size(); ++k) {
    const Bound& bound = form.bounds[k];
    const double slack = bound.value - bound.sign * point.x[bound.column];
    point.x[columns + k] = std::min(slack, near);
    beyond[k] = slack - point.x[columns + k];
    // A near bound takes the part of the reduced cost that has its sign.
    point.z[columns + k] = slack < near ? std::max(0.0, -bound.sign * point.z[bound.column]) : 0;
    point.z[bound.column] += bound.sign * point.z[columns + k];
  }
  for (const Segment& segment : form.free) {
    std::fill(point.z.data() + segment.first, point.z.data() + segment.last, 0.0);
  }
  move_inside(form, magnified, point);
  for (std::size_t k = 0; k < form.bounds.size(); ++k) {
    double& slack = point.x[columns + k];
    const double whole = std::max(slack, std::min(slack, 10 * near) + beyond[k]);
    point.z[columns + k] *= slack / whole;
    slack = whole;
  }
}

}  // namespace bqbench::ipm
