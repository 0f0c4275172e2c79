#pragma once

#include <span>
#include <vector>

#include "solvers/ipm/kernels/tree_product.hpp"
#include "solvers/ipm/problem/problem.hpp"

namespace bqbench::ipm {

/// Adjacent entries whose nodes have one weight and one share.
struct Segment {
  std::size_t first = 0;
  std::size_t last = 0;
  double weight = 1;  ///< a node's probability, kept away from 0
  double share = 1;   ///< 1 on the rank that adds a node to sums, 0 on its other holders
};

/// A primal-dual point with its residuals. After the columns, x and z hold each bound's slack and
/// multiplier; z is 0 on free columns, and `dual_residual` is 0 after the columns.
struct Point {
  std::vector<double> x;
  std::vector<double> y;
  std::vector<double> z;
  std::vector<double> primal_residual;  ///< b - A x
  std::vector<double> dual_residual;    ///< c - A^T y - z + sign w
};

/// A Newton direction, in which z dx + x dz = x q. Laid out as `Point`.
struct Direction {
  std::vector<double> q;  ///< not stored for the predictor, whose q is -z
  std::vector<double> f;  ///< the right-hand side A^T dy - D^-1 dx
  std::vector<double> dx;
  std::vector<double> dy;
};

/// An entry of dz, which costs less to compute than to store.
inline double dual_change(double x, double z, double dx, double q) {
  return q - z * (dx / x);
}

/// A dx and A^T dy
struct Products {
  std::vector<double> rows;
  std::vector<double> columns;
  bool has_columns = false;  ///< the last solve has left its A^T dy here
};

struct StepLengths {
  double primal = 0;
  double dual = 0;
};

/// How x and z change along a direction.
struct Slopes {
  double primal_fall = 0;  ///< max of -dx / x
  double dual_fall = 0;    ///< max of -dz / z
  double z_dx = 0;
  double x_dz = 0;
  double dx_dz = 0;
};

struct ResidualSums {
  double largest = 0;
  double objective = 0;
  double complementarity = 0;
  double worth = 0;  ///< the sum of |residual| times its |x| or |y|
  double reach = 0;  ///< the largest of those |x| or |y|
};

/// Of one block row of the Newton system.
struct BlockRowError {
  double error = 0;  ///< infinite if not finite
  double size = 0;   ///< its share of a lower bound on |A D A^T| |dy|
};

struct DiagonalRange {
  double least = kInfinity;
  double most = 0;
};

/// A node's dual residual counts in inverse proportion to its weight, down to a floor that keeps
/// rounding errors from counting.
inline double dual_emphasis(const Segment& segment) {
  return 1 / std::max(segment.weight, 1e-5);
}

/// The method's passes over its long vectors, each fused as far as the collectives between allow.
/// They return this rank's part of a sum or maximum.
class Kernels {
 public:
  virtual ~Kernels() = default;

  [[nodiscard]] virtual int lanes() const = 0;

  /// Sets the group's rows of y = A x.
  virtual void multiply(const ProductTask& task, const double* x, double* y) const = 0;
  /// Sets the group's columns of x to its own terms of A^T y, and adds to its parents' columns.
  virtual void multiply_transposed(const ProductTask& task, const double* y, double* x) const = 0;

  /// d = x / (z + rho weight x), and the f of the affine-scaling direction.
  virtual DiagonalRange aim_at_zero(std::span<const Segment> pairs, const Point& point, double rho,
                                    double* d, double* f) const = 0;
  /// Gives the predictor the q and f of Mehrotra's corrector: x q = mu weight - x z - dx dz.
  virtual void aim_at_mu(std::span<const Segment> pairs, const Point& point, double mu,
                         Direction& direction) const = 0;
  /// The q and f of Gondzio's corrector, which moves the products x z that `steps` along `from`
  /// would give into a band around mu weight.
  virtual void aim_at_band(std::span<const Segment> pairs, const Point& point, double mu,
                           StepLengths steps, const Direction& from, Direction& to) const = 0;

  /// `q` is null for the predictor.
  [[nodiscard]] virtual Slopes slopes_along(std::span<const Segment> pairs, const Point& point,
                                            const double* dx, const double* q) const = 0;

  /// Moves x, z and the dual residual of the columns; sums c^T x and x^T z.
  virtual ResidualSums advance_columns(std::span<const Segment> columns, const double* c,
                                       const Direction& direction, const Products& products,
                                       StepLengths steps, Point& point) const = 0;
  /// Moves y and the primal residual; sums b^T y.
  virtual ResidualSums advance_rows(std::span<const Segment> rows, const double* b,
                                    const Direction& direction, const Products& products,
                                    StepLengths steps, Point& point) const = 0;

  /// The largest |f - A^T dy + dx / d|, by `dual_emphasis`, and the largest d `squares`.
  virtual BlockRowError column_error(std::span<const Segment> columns, const double* d,
                                     const double* squares, const double* f, const double* dx,
                                     const double* at_dy) const = 0;
  /// The largest |g - A dx - (delta / weight) dy|, and the largest |dy|.
  virtual BlockRowError row_error(std::span<const Segment> rows, double delta, const double* g,
                                  const double* dy, const double* a_dx) const = 0;
};

/// For the best instruction set of this processor.
const Kernels& kernels();

}  // namespace bqbench::ipm
