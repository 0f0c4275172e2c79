// The Newton equations, with w the multiplier and s the slack of a bound sign x + s = value:
//
//     A dx = b - A x                       z dx + x dz = x q
//     sign dx + ds = value - sign x - s    w ds + s dw = s q
//     A^T dy + dz - sign dw = c - A^T y - z + sign w
//
// Eliminating dz, dw and ds leaves the system of `NewtonSystem`, with D^-1 = z / x + w / s.
// Regularization is proximal: it bends the direction, and leaves the optimum where it is.

#include "solvers/ipm/step/predictor_corrector.hpp"

#include <fmt/format.h>

#include <array>
#include <cmath>
#include <utility>

#include "solvers/ipm/step/precise.hpp"

namespace bqbench::ipm {
namespace {

/// A relative residual that is usually as good as none.
constexpr double kSmallEnough = 1e-9;
constexpr double kRoundingResidual = 1e-14;
constexpr double kSmallShare = 0.1;
constexpr int kEasyRefinements = 2;
/// How far off a free column's imagined bound is, in sizes of the column.
constexpr double kFreeDistance = 10;
constexpr double kLeastCentering = 1e-6;
constexpr double kMostCentering = 0.3;
/// The share of the way to the boundary that a step goes.
constexpr double kCautiousStep = 0.97;
constexpr double kBoldStep = 0.9999;
/// A corrector costs about a quarter of an iteration, so it pays only after a short step, and a
/// second only if the first lengthened the steps' product by `kCorrectorGain`.
constexpr int kMostCorrectors = 2;
constexpr double kShortStep = 0.5;
constexpr double kCorrectorGain = 1.2;

StepLengths longest_steps(const Slopes& slopes, double fraction = 1) {
  return {fraction / std::max(fraction, slopes.primal_fall),
          fraction / std::max(fraction, slopes.dual_fall)};
}

void allocate(Direction& direction, const Point& point) {
  for (auto* vector : {&direction.q, &direction.f, &direction.dx}) {
    vector->resize(point.x.size());
  }
  direction.dy.resize(point.y.size());
}

}  // namespace

PredictorCorrector::PredictorCorrector(const StandardForm& form, NewtonSystem& system,
                                       Regularization& regularization, Magnification magnified)
    : form_(&form),
      system_(system),
      regularization_(regularization),
      d_(form.tree.columns() + form.bounds.size()) {
  for (auto* vector : {&point_.x, &point_.z, &point_.dual_residual}) vector->resize(d_.size());
  for (auto* vector : {&point_.y, &point_.primal_residual}) vector->resize(form.tree.rows());
  allocate(direction_, point_);
  for (auto* vector : {&trial_.q, &trial_.f, &trial_.dx}) vector->reserve(d_.size());
  trial_.dy.reserve(form.tree.rows());
  products_.rows.resize(form.tree.rows());
  products_.columns.resize(form.tree.columns());
  const Tree& tree = form.tree;
  find_starting_point(form, magnified, system_, d_, direction_, products_, point_);
  if (!std::isfinite(max_norm(tree, point_.x) + max_norm(tree, point_.y))) {
    throw NumericalFailure("the starting point is not finite");
  }
  std::array<double, 5> sums{};
  for (const Segment& segment : form_->pairs) {
    const double count = segment.share * static_cast<double>(segment.last - segment.first);
    sums[0] += count;
    sums[1] += count * segment.weight;
    if (segment.first >= tree.columns() || segment.share == 0) continue;
    sums[2] += count * segment.weight;
    for (std::size_t j = segment.first; j < segment.last; ++j) {
      sums[3] += segment.weight * point_.x[j];
      sums[4] += point_.z[j];
    }
  }
  tree.comm().sum(sums);
  pair_count_ = std::max(1.0, sums[0]);
  pair_weight_ = sums[0] > 0 ? sums[1] : 1;
  b_size_ = 1 + max_norm(tree, form_->b);
  c_size_ = max_norm(tree, form_->c);
  if (c_size_ == 0) c_size_ = 1;
  typical_x_ = sums[2] > 0 ? sums[3] / sums[2] : b_size_;
  typical_z_ = sums[2] > 0 ? sums[4] / sums[2] : c_size_;
  state_.number = 1;
  recompute_residuals();
}

void PredictorCorrector::recompute_residuals() {
  const Tree& tree = form_->tree;
  const std::size_t columns = tree.columns();
  if (system_.is_precise()) {
    precise_residual(tree, Axis::rows, form_->b, point_.x, point_.primal_residual);
    precise_residual(tree, Axis::columns, form_->c, point_.y, point_.dual_residual);
  } else {
    products_.has_columns = false;
    system_.multiply(point_.x, point_.y, products_);
    std::ranges::transform(form_->b, products_.rows, point_.primal_residual.begin(), std::minus());
    std::ranges::transform(form_->c, products_.columns, point_.dual_residual.begin(), std::minus());
  }
  for (std::size_t j = 0; j < columns; ++j) point_.dual_residual[j] -= point_.z[j];
  for (std::size_t k = 0; k < form_->bounds.size(); ++k) {
    point_.dual_residual[form_->bounds[k].column] += form_->bounds[k].sign * point_.z[columns + k];
  }
  advance({0, 0});
}

double PredictorCorrector::bound_residual(std::size_t k) const {
  const Bound& bound = form_->bounds[k];
  return bound.value - bound.sign * point_.x[bound.column] - point_.x[form_->tree.columns() + k];
}

double PredictorCorrector::relative_complementarity() const {
  return complementarity_ / (std::min(1.0, c_size_) + std::abs(state_.primal_objective));
}

/// Returns max D / min D.
double PredictorCorrector::set_up_predictor() {
  const std::size_t columns = form_->tree.columns();
  const double rho =
      system_.regularized() ? regularization_.rho.value() * typical_z_ / typical_x_ : 0;
  DiagonalRange range =
      kernels().aim_at_zero(form_->pairs, point_, rho, d_.data(), direction_.f.data());
  // A free column gets the D that it would have on the path with a bound some way off.
  const double mu = complementarity_ > 0 ? complementarity_ / pair_weight_
                                         : Regularization::kUsual * typical_x_ * typical_z_;
  for (const Segment& segment : form_->free) {
    for (std::size_t j = segment.first; j < segment.last; ++j) {
      const double distance = kFreeDistance * (std::abs(point_.x[j]) + typical_x_);
      d_[j] = 1 / (segment.weight * (rho + mu / (distance * distance)));
    }
  }
  for (std::size_t k = 0; k < form_->bounds.size(); ++k) {
    double& d = d_[form_->bounds[k].column];
    d = 1 / (1 / d + point_.z[columns + k] / point_.x[columns + k]);
  }
  if (!form_->bounds.empty() || !form_->free.empty()) {
    const auto extremes = std::ranges::minmax(std::span(d_).first(columns));
    range = {extremes.min, extremes.max};
  }
  std::array extremes{-range.least, range.most};
  form_->tree.comm().max(extremes);
  return extremes[1] > 0 ? extremes[1] / -extremes[0] : 1;
}

void PredictorCorrector::add_bounds_to_f(Direction& direction, const double* q) const {
  for (const Segment& segment : form_->free) {
    std::copy(point_.dual_residual.data() + segment.first,
              point_.dual_residual.data() + segment.last, direction.f.data() + segment.first);
  }
  for (std::size_t k = 0, at = form_->tree.columns(); k < form_->bounds.size(); ++k, ++at) {
    const Bound& bound = form_->bounds[k];
    const double aim = q != nullptr ? q[at] : -point_.z[at];
    direction.f[bound.column] +=
        bound.sign * (aim - point_.z[at] / point_.x[at] * bound_residual(k));
  }
}

Slopes PredictorCorrector::solve_for(Direction& direction, const double* q) {
  add_bounds_to_f(direction, q);
  system_.solve(point_.primal_residual, direction, products_);
  return complete(direction, q);
}

Slopes PredictorCorrector::complete(Direction& direction, const double* q) const {
  for (std::size_t k = 0, at = form_->tree.columns(); k < form_->bounds.size(); ++k, ++at) {
    const Bound& bound = form_->bounds[k];
    direction.dx[at] = bound_residual(k) - bound.sign * direction.dx[bound.column];
  }
  const Slopes own = kernels().slopes_along(form_->pairs, point_, direction.dx.data(), q);
  std::array falls{own.primal_fall, own.dual_fall};
  std::array sums{own.z_dx, own.x_dz, own.dx_dz};
  form_->tree.comm().max(falls);
  form_->tree.comm().sum(sums);
  return {falls[0], falls[1], sums[0], sums[1], sums[2]};
}

double PredictorCorrector::complementarity_after(const Slopes& slopes, StepLengths steps) const {
  return complementarity_ + steps.primal * slopes.z_dx + steps.dual * slopes.x_dz +
         steps.primal * steps.dual * slopes.dx_dz;
}

// J. Gondzio, "Multiple centrality corrections in a primal-dual method for linear programming".
int PredictorCorrector::add_centrality_correctors(double mu, Slopes& slopes) {
  int count = 0;
  while (count < kMostCorrectors) {
    const StepLengths steps = longest_steps(slopes);
    if (std::min(steps.primal, steps.dual) > kShortStep) break;
    const auto longer = [](double step) { return std::min(1.0, 1.5 * step + 0.2); };
    allocate(trial_, point_);
    kernels().aim_at_band(form_->pairs, point_, mu, {longer(steps.primal), longer(steps.dual)},
                          direction_, trial_);
    ++count;
    const Slopes tried = solve_for(trial_, trial_.q.data());
    const StepLengths reached = longest_steps(tried);
    const double gain = reached.primal * reached.dual / (steps.primal * steps.dual);
    if (!(gain > 1)) {
      products_.has_columns = false;
      break;
    }
    std::swap(direction_, trial_);
    slopes = tried;
    if (gain < kCorrectorGain) break;
  }
  return count;
}

// A direction's error becomes the next residual. It does no harm while it is small beside the
// present residual, or beside the gap that is still to close.
Allowance PredictorCorrector::allowance() const {
  constexpr double kShareOfResidual = 0.05;
  constexpr double kShareOfGap = 1e-3;
  const double floor =
      std::max(kSmallEnough, kShareOfGap * std::min(relative_complementarity(), 1.0));
  return {kShareOfResidual * b_size_ * std::max(state_.primal_residual, floor) +
              kRoundingResidual * x_reach_,
          kShareOfResidual * c_size_ * std::max(state_.dual_residual, floor) +
              kRoundingResidual * y_reach_};
}

void PredictorCorrector::demand_more_accuracy() {
  constexpr double kStrictest = 1e-6;
  strictness_ = std::max(kStrictest, strictness_ / 10);
  recompute_residuals();
}

StepLengths PredictorCorrector::find_direction(double error_limit, Iteration& record) {
  record.backend = system_.backend_name();
  record.d_ratio = set_up_predictor();
  system_.factorize(std::span(d_).first(form_->tree.columns()),
                    regularization_.delta.value() * typical_x_ / typical_z_);

  Slopes slopes = solve_for(direction_, nullptr);
  const StepLengths affine = longest_steps(slopes);
  const double fall =
      complementarity_ > 0 ? complementarity_after(slopes, affine) / complementarity_ : 0;
  // If mu ran ahead of the residuals, the iterates would jam at the boundary.
  const double sigma =
      std::clamp(held_back_ ? 1 : fall * fall * fall, kLeastCentering, kMostCentering);
  const double mu = sigma * complementarity_ / pair_weight_;
  kernels().aim_at_mu(form_->pairs, point_, mu, direction_);
  slopes = solve_for(direction_, direction_.q.data());
  record.correctors = add_centrality_correctors(mu, slopes);

  const auto [rows, columns] = allowance();
  const NewtonSystem::Accuracy accuracy =
      system_.refine(point_.primal_residual, {strictness_ * rows, strictness_ * columns},
                     direction_, products_, trial_);
  record.backward_error = accuracy.backward_error;
  record.refinements = accuracy.solves;
  if (accuracy.solves > 0) slopes = complete(direction_, direction_.q.data());
  if (!(strictness_ * accuracy.error <= error_limit) || !std::isfinite(slopes.dx_dz)) {
    throw NumericalFailure(fmt::format(
        "refinement cannot repair a direction with backward error {:.1e}", record.backward_error));
  }
  // Closer to the boundary as the predictor comes to describe the rest of the way.
  return longest_steps(slopes, std::clamp(1 - fall * 0.1, kCautiousStep, kBoldStep));
}

Iteration PredictorCorrector::step(double error_limit) {
  Iteration record = state_;
  const StepLengths steps = find_direction(error_limit, record);
  record.primal_step = steps.primal;
  record.dual_step = steps.dual;
  const std::array worth_before{primal_worth_, dual_worth_};
  advance(steps);
  if (system_.is_precise()) recompute_residuals();

  // A step of length 1 would remove a residual, but for regularization and rounding.
  held_back_ = false;
  const auto relax = [&](ProximalTerm& term, double step, std::array<double, 2> norm,
                         std::array<double, 2> worth) {
    const auto stayed = [&](std::array<double, 2> size, double negligible) {
      return size[1] > (1 - step / 2) * size[0] + negligible;
    };
    const double objective = std::abs(state_.primal_objective - form_->constant);
    const bool weighs =
        stayed(worth, kSmallShare * complementarity_ + kRoundingResidual * objective);
    held_back_ |= weighs && worth[1] > complementarity_ && step > kShortStep;
    if (record.refinements <= kEasyRefinements)
      term.relax(weighs || stayed(norm, kRoundingResidual));
  };
  relax(regularization_.delta, steps.primal, {record.primal_residual, state_.primal_residual},
        {worth_before[0], primal_worth_});
  relax(regularization_.rho, steps.dual, {record.dual_residual, state_.dual_residual},
        {worth_before[1], dual_worth_});
  ++state_.number;
  return record;
}

void PredictorCorrector::advance(StepLengths steps) {
  const std::size_t columns = form_->tree.columns();
  const auto dz = [&](std::size_t at) {
    return dual_change(point_.x[at], point_.z[at], direction_.dx[at], direction_.q[at]);
  };
  for (std::size_t k = 0; k < form_->bounds.size(); ++k) {
    const Bound& bound = form_->bounds[k];
    point_.dual_residual[bound.column] += steps.dual * bound.sign * dz(columns + k);
  }
  const ResidualSums dual = kernels().advance_columns(form_->columns, form_->c.data(), direction_,
                                                      products_, steps, point_);
  const ResidualSums primal =
      kernels().advance_rows(form_->rows, form_->b.data(), direction_, products_, steps, point_);
  std::array largest{primal.largest / b_size_, dual.largest / c_size_, dual.reach, primal.reach};
  std::array sums{dual.objective, primal.objective, dual.complementarity, primal.worth, dual.worth};
  for (const Segment& segment : form_->pairs) {
    for (std::size_t at = std::max(segment.first, columns); at < segment.last; ++at) {
      const double value = form_->bounds[at - columns].value;
      point_.z[at] += steps.dual * dz(at);
      point_.x[at] += steps.primal * direction_.dx[at];
      largest[0] = std::max(largest[0],
                            std::abs(bound_residual(at - columns)) / (b_size_ + std::abs(value)));
      sums[1] -= segment.share * value * point_.z[at];
      sums[2] += segment.share * point_.x[at] * point_.z[at];
    }
  }
  form_->tree.comm().max(largest);
  form_->tree.comm().sum(sums);
  state_.primal_residual = largest[0];
  state_.dual_residual = largest[1];
  state_.primal_objective = form_->constant + sums[0];
  state_.dual_objective = form_->constant + sums[1];
  complementarity_ = sums[2];
  primal_worth_ = sums[3];
  dual_worth_ = sums[4];
  x_reach_ = largest[2];
  y_reach_ = largest[3];
  state_.mu = complementarity_ / pair_count_;
}

double PredictorCorrector::normal_equations(std::vector<double>& d, std::vector<double>& b) {
  const double d_ratio = set_up_predictor();
  add_bounds_to_f(direction_, nullptr);
  d.assign(d_.data(), d_.data() + form_->tree.columns());
  b.resize(point_.y.size());
  system_.normal_right_hand_side(d, point_.primal_residual, direction_, b);
  return d_ratio;
}

}  // namespace bqbench::ipm
