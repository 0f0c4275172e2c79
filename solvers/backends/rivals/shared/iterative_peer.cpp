#include "solvers/backends/rivals/shared/iterative_peer.hpp"

#include <cblas.h>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "solvers/backends/rivals/shared/common.hpp"
#include "solvers/model/errors.hpp"

namespace bqbench {
namespace {

constexpr double kConvergedError = 5e-15;  // half of what asks for refinement
constexpr double kUsableError = 1e-10;
constexpr double kLeastShift = 1e-13;
constexpr double kShiftGrowth = 100;
constexpr double kMostShift = 1e-5;

double inner_product(std::span<const double> u, std::span<const double> v) {
  return cblas_ddot(static_cast<int>(u.size()), u.data(), 1, v.data(), 1);
}

double largest_entry(std::span<const double> v) {
  return v.empty() ? 0 : std::abs(v[cblas_idamax(static_cast<int>(v.size()), v.data(), 1)]);
}

}  // namespace

void IterativePeer::analyze(const Tree& tree) {
  if (tree.comm().size() > 1) throw InputError("this back-end runs on one rank only");
  if (tree.has_linking_rows()) throw InputError("this back-end takes no rows across scenarios");
  indexable_totals(tree);
  tree_ = &tree;
  for (auto* vector : {&diagonal_, &shifts_, &residual_, &preconditioned_, &direction_, &image_}) {
    vector->resize(tree.rows());
  }
  prepare();
}

void IterativePeer::factorize(std::span<const double> d) {
  require_positive_weights(*tree_, d);
  matrix_.emplace(*tree_, d);
  shift_ = first_shift_;
  if (shift_ == 0) {
    std::ranges::fill(shifts_, 0.0);
    const std::optional<int> failed = factorize_shifted(d, shifts_);
    if (!failed) return;
    if (!helped_) throw Breakdown(*failed, "a pivot is not positive");
    shift_ = kLeastShift;
  }
  normal_diagonal(*tree_, d, diagonal_);
  largest_diagonal_ = largest_entry(diagonal_);
  for (;; shift_ *= kShiftGrowth) {
    std::ranges::transform(diagonal_, shifts_.begin(), [&](double entry) {
      return entry > 0 ? shift_ * entry : 1;  // 1 for an empty row
    });
    const std::optional<int> failed = factorize_shifted(d, shifts_);
    if (!failed) return;
    if (!helped_ || shift_ * kShiftGrowth > kMostShift) {
      throw Breakdown(*failed,
                      fmt::format("a pivot is not positive, even with a shift of {:.0e}", shift_));
    }
  }
}

void IterativePeer::solve(std::span<const double> b, std::span<double> dy) {
  iterations_ = 0;
  shift_ == 0 || !helped_ ? precondition(b, dy) : iterate(b, dy);
}

// Each direction is made conjugate to the last, and each step minimizes along it. Unlike the usual
// recurrences, this tolerates a preconditioner that rounding has made unsymmetric.
void IterativePeer::iterate(std::span<const double> b, std::span<double> dy) {
  const int rows = static_cast<int>(b.size());
  std::ranges::fill(dy, 0.0);
  std::ranges::copy(b, residual_.begin());
  const double size_of_b = largest_entry(b);
  double norm = largest_diagonal_;  // a lower bound on |M|
  double curvature = 0;
  const auto is_within = [&](double error) {
    return largest_entry(residual_) <= error * (norm * largest_entry(dy) + size_of_b);
  };
  for (; !is_within(kConvergedError) && iterations_ < most_iterations_; ++iterations_) {
    precondition(residual_, preconditioned_);
    if (iterations_ > 0) {
      cblas_daxpy(rows, -inner_product(preconditioned_, image_) / curvature, direction_.data(), 1,
                  preconditioned_.data(), 1);
    }
    std::swap(direction_, preconditioned_);
    matrix_->multiply(direction_, image_);
    curvature = inner_product(direction_, image_);
    if (!(curvature > 0 && std::isfinite(curvature))) break;
    norm = std::max(norm, largest_entry(image_) / largest_entry(direction_));
    const double step = inner_product(direction_, residual_) / curvature;
    cblas_daxpy(rows, step, direction_.data(), 1, dy.data(), 1);
    cblas_daxpy(rows, -step, image_.data(), 1, residual_.data(), 1);
  }
  if (is_within(kUsableError)) return;
  throw NoConvergence(
      fmt::format("conjugate gradients did not converge in {} iterations", iterations_));
}

std::string IterativePeer::settings() const {
  return factor_settings() + (shift_ > 0 ? fmt::format(", shift {:.0e}", shift_) : "");
}

Effort IterativePeer::effort() const {
  Effort whole = factor_effort();
  whole.iterations = iterations_;
  return whole;
}

}  // namespace bqbench
