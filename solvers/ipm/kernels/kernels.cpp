// This file is compiled without fused multiply-adds. So every instruction set gives the same bits
// for each entry of a pass, as the holders of a shared node need.

#include "solvers/ipm/kernels/kernels.hpp"

#include "solvers/linalg/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solvers/ipm/kernels/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "solvers/ipm/kernels/product-inl.hpp"
#include "solvers/ipm/kernels/stretch-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace bqbench::ipm::HWY_NAMESPACE {
namespace {

constexpr double kBandLow = 0.1;
constexpr double kBandHigh = 10;

HWY_INLINE Vector dual_changes(Vector x, Vector z, Vector dx, Vector q) {
  return q - z * (dx / x);
}

/// |v|, or infinity for NaN.
HWY_INLINE Vector error_size(Vector v) {
  return hn::IfThenElse(v == v, hn::Abs(v), all(kInfinity));  // NOLINT(misc-redundant-expression)
}

/// `dual_of(stretch, z, dx / x, dz)` sets dz and returns dz / z.
template <class DualOf>
HWY_INLINE Slopes slopes_with(std::span<const Segment> pairs, const Point& point, const double* dxs,
                              DualOf dual_of) {
  const double* xs = point.x.data();
  const double* zs = point.z.data();
  Vector primal = all(0);
  Vector dual = all(0);
  Vector z_dx = all(0);
  Vector x_dz = all(0);
  Vector dx_dz = all(0);
  for (const Segment segment : pairs) {
    const Vector share = all(segment.share);
    for_each_stretch(segment.first, segment.last, [&](auto at) HWY_ATTR {
      const Vector x = at(xs, 1);
      const Vector z = at(zs, 1);
      const Vector dx = at(dxs);
      const Vector growth = dx / x;
      Vector dz;
      dual = hn::Min(dual, dual_of(at, z, growth, dz));
      primal = hn::Min(primal, growth);
      z_dx = z_dx + share * z * dx;
      x_dz = x_dz + share * x * dz;
      dx_dz = dx_dz + share * dx * dz;
    });
  }
  return {-least_of(primal), -least_of(dual), sum_of(z_dx), sum_of(x_dz), sum_of(dx_dz)};
}

class TargetKernels final : public Kernels {
  [[nodiscard]] int lanes() const override { return kLanes; }

  void multiply(const ProductTask& task, const double* x, double* y) const override {
    GroupProduct(task).multiply(x, y);
  }

  void multiply_transposed(const ProductTask& task, const double* y, double* x) const override {
    GroupProduct(task).multiply_transposed(y, x);
  }

  DiagonalRange aim_at_zero(std::span<const Segment> pairs, const Point& point, double rho,
                            double* d, double* f) const override {
    const double* xs = point.x.data();
    const double* zs = point.z.data();
    const double* residual = point.dual_residual.data();
    Vector least = all(kInfinity);
    Vector most = all(0);
    for (const Segment segment : pairs) {
      const Vector floor = all(rho * segment.weight);
      for_each_stretch(segment.first, segment.last, [&](auto at) HWY_ATTR {
        const Vector x = at(xs);
        const Vector z = at(zs, 1);
        const Vector ratio = x / (z + floor * x);
        at.store(at(residual) + z, f);
        at.store(ratio, d);
        least = hn::Min(least, at.filled(ratio, kInfinity));
        most = hn::Max(most, ratio);
      });
    }
    return {least_of(least), largest_of(most)};
  }

  void aim_at_mu(std::span<const Segment> pairs, const Point& point, double mu,
                 Direction& direction) const override {
    const double* xs = point.x.data();
    const double* zs = point.z.data();
    const double* residual = point.dual_residual.data();
    const double* dxs = direction.dx.data();
    double* q = direction.q.data();
    double* f = direction.f.data();
    for (const Segment segment : pairs) {
      const Vector target = all(mu * segment.weight);
      for_each_stretch(segment.first, segment.last, [&](auto at) HWY_ATTR {
        const Vector x = at(xs, 1);
        const Vector z = at(zs);
        const Vector dx = at(dxs);
        const Vector aim = (target - dx * dual_changes(x, z, dx, hn::Neg(z))) / x - z;
        at.store(at(residual) - aim, f);
        at.store(aim, q);
      });
    }
  }

  void aim_at_band(std::span<const Segment> pairs, const Point& point, double mu, StepLengths steps,
                   const Direction& from, Direction& to) const override {
    const double* xs = point.x.data();
    const double* zs = point.z.data();
    const double* residual = point.dual_residual.data();
    const double* dxs = from.dx.data();
    const double* old_q = from.q.data();
    double* q = to.q.data();
    double* f = to.f.data();
    for (const Segment segment : pairs) {
      const Vector low = all(kBandLow * mu * segment.weight);
      const Vector high = all(kBandHigh * mu * segment.weight);
      for_each_stretch(segment.first, segment.last, [&](auto at) HWY_ATTR {
        const Vector x = at(xs, 1);
        const Vector z = at(zs);
        const Vector dx = at(dxs);
        const Vector dz = dual_changes(x, z, dx, at(old_q));
        const Vector product = (x + all(steps.primal) * dx) * (z + all(steps.dual) * dz);
        const Vector change = hn::Max(hn::Clamp(product, low, high) - product, hn::Neg(high));
        const Vector aim = at(old_q) + change / x;
        at.store(at(residual) - aim, f);
        at.store(aim, q);
      });
    }
  }

  [[nodiscard]] Slopes slopes_along(std::span<const Segment> pairs, const Point& point,
                                    const double* dx, const double* q) const override {
    if (q == nullptr) {
      return slopes_with(pairs, point, dx,
                         [](auto at, Vector z, Vector growth, Vector& dz) HWY_ATTR {
                           const Vector ratio = at.filled(all(-1) - growth, 0);
                           dz = z * ratio;
                           return ratio;
                         });
    }
    return slopes_with(pairs, point, dx,
                       [q](auto at, Vector z, Vector growth, Vector& dz) HWY_ATTR {
                         dz = at(q) - z * growth;
                         return dz / z;
                       });
  }

  ResidualSums advance_columns(std::span<const Segment> columns, const double* c,
                               const Direction& direction, const Products& products,
                               StepLengths steps, Point& point) const override {
    double* xs = point.x.data();
    double* zs = point.z.data();
    double* residual = point.dual_residual.data();
    const double* dxs = direction.dx.data();
    const double* q = direction.q.data();
    const double* at_dy = products.columns.data();
    Vector largest = all(0);
    Vector objective = all(0);
    Vector worth = all(0);
    Vector reach = all(0);
    Vector complementarity = all(0);
    for (const Segment segment : columns) {
      const Vector share = all(segment.share);
      const Vector emphasis = all(dual_emphasis(segment));
      for_each_stretch(segment.first, segment.last, [&](auto at) HWY_ATTR {
        const Vector x = at(xs);
        const Vector z = at(zs);
        const Vector dx = at(dxs);
        // A free column has z = q = 0, and its x may be 0 too.
        const Vector dz = dual_changes(hn::IfThenElse(z > all(0), x, all(1)), z, dx, at(q));
        const Vector new_x = x + all(steps.primal) * dx;
        const Vector new_z = z + all(steps.dual) * dz;
        const Vector left = at(residual) - all(steps.dual) * (at(at_dy) + dz);
        largest = hn::Max(largest, error_size(left) * emphasis);
        objective = objective + share * at(c) * new_x;
        complementarity = complementarity + share * new_x * new_z;
        worth = worth + share * hn::Abs(left * new_x);
        reach = hn::Max(reach, hn::Abs(new_x));
        at.store(new_x, xs);
        at.store(new_z, zs);
        at.store(left, residual);
      });
    }
    return {largest_of(largest), sum_of(objective), sum_of(complementarity), sum_of(worth),
            largest_of(reach)};
  }

  ResidualSums advance_rows(std::span<const Segment> rows, const double* b,
                            const Direction& direction, const Products& products, StepLengths steps,
                            Point& point) const override {
    double* y = point.y.data();
    double* residual = point.primal_residual.data();
    const double* dy = direction.dy.data();
    const double* a_dx = products.rows.data();
    Vector largest = all(0);
    Vector objective = all(0);
    Vector worth = all(0);
    Vector reach = all(0);
    for (const Segment segment : rows) {
      for_each_stretch(segment.first, segment.last, [&](auto at) HWY_ATTR {
        const Vector new_y = at(y) + all(steps.dual) * at(dy);
        const Vector left = at(residual) - all(steps.primal) * at(a_dx);
        largest = hn::Max(largest, error_size(left));
        objective = objective + all(segment.share) * at(b) * new_y;
        worth = worth + all(segment.share) * hn::Abs(left * new_y);
        reach = hn::Max(reach, hn::Abs(new_y));
        at.store(new_y, y);
        at.store(left, residual);
      });
    }
    return {largest_of(largest), sum_of(objective), 0, sum_of(worth), largest_of(reach)};
  }

  BlockRowError column_error(std::span<const Segment> columns, const double* ds,
                             const double* squares, const double* f, const double* dx,
                             const double* at_dy) const override {
    Vector error = all(0);
    Vector size = all(0);
    for (const Segment segment : columns) {
      const Vector emphasis = all(dual_emphasis(segment));
      for_each_stretch(segment.first, segment.last, [&](auto at) HWY_ATTR {
        const Vector d = at(ds, 1);
        error = hn::Max(error, error_size(at(f) - at(at_dy) + at(dx) / d) * emphasis);
        size = hn::Max(size, d * at(squares));
      });
    }
    return {largest_of(error), largest_of(size)};
  }

  BlockRowError row_error(std::span<const Segment> rows, double delta, const double* g,
                          const double* dy, const double* a_dx) const override {
    Vector error = all(0);
    Vector size = all(0);
    for (const Segment segment : rows) {
      const Vector shift = all(delta / segment.weight);
      for_each_stretch(segment.first, segment.last, [&](auto at) HWY_ATTR {
        error = hn::Max(error, error_size(at(g) - at(a_dx) - shift * at(dy)));
        size = hn::Max(size, hn::Abs(at(dy)));
      });
    }
    return {largest_of(error), largest_of(size)};
  }
};

}  // namespace

const Kernels* target_kernels() {
  static const TargetKernels kKernels;
  return &kKernels;
}

}  // namespace bqbench::ipm::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bqbench::ipm {

HWY_EXPORT(target_kernels);

const Kernels& kernels() {
  return *HWY_DYNAMIC_DISPATCH(target_kernels)();
}

}  // namespace bqbench::ipm
#endif
