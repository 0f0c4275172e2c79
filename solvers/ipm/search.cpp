#include "solvers/ipm/search.hpp"

#include <fmt/format.h>

#include <cmath>

#include "solvers/ipm/optimality.hpp"

namespace bqbench::ipm {
namespace {

/// Iterations without progress that raise doubt, and that end the search.
constexpr int kDoubtAfter = 12;
constexpr int kGiveUpAfter = 20;
constexpr double kProgress = 0.8;
/// Objectives this many times their size at the start are running away.
constexpr double kRunaway = 1e6;
/// Scaling moves the residuals by up to about this factor.
constexpr double kScalingSlack = 1e3;

double worst_measure(const LpSolution& solution) {
  return std::max({solution.gap, solution.primal_residual, solution.dual_residual});
}

double objective_size(const Iteration& state, double constant) {
  return std::abs(state.primal_objective - constant) + std::abs(state.dual_objective - constant);
}

Presolve fully_presolved(const Problem& problem) {
  Presolve presolve(problem);
  presolve.remove_slack_rows();
  presolve.substitute_columns();
  return presolve;
}

}  // namespace

Search::Search(const Problem& problem, std::span<const BackendInfo> backends,
               const LpOptions& options, std::string_view task)
    : problem_(problem),
      backends_(backends),
      options_(&options),
      task_(task),
      presolve_(options.presolve ? std::optional(fully_presolved(problem)) : std::nullopt),
      form_(presolve_ ? presolve_->reduced() : problem) {
  if (presolve_) presolve_->release_reduced();
}

void Search::Progress::note(double value, double goal, int iteration) {
  if (value <= goal) fine = iteration;
  if (value < kProgress * mark && mark > goal / kScalingSlack) {
    mark = value;
    fell = iteration;
  }
}

std::optional<LpStatus> Search::run(bool pause_in_doubt) {
  try {
    if (!method_) {
      method_.emplace(form_, backends_);
      first_size_ = objective_size(method_->state(), form_.constant) + method_->state().mu;
    }
    while (!reached_optimum()) {
      if (iterations_ >= options_->max_iterations) {
        reason_ = fmt::format("no optimum after {} iterations", iterations_);
        return LpStatus::iteration_limit;
      }
      if (pause_in_doubt && in_doubt()) return std::nullopt;
      if (stalled()) {
        throw NumericalFailure(fmt::format("no progress in the last {} iterations", kGiveUpAfter));
      }
      step();
    }
    return LpStatus::optimal;
  } catch (const NumericalFailure& failure) {
    reason_ = failure.what();
    return LpStatus::numerical_failure;
  }
}

void Search::step() {
  const Iteration record = method_->step();
  ++iterations_;
  if (options_->observer) options_->observer(task_, record);
  const Iteration& state = method_->state();
  primal_.note(state.primal_residual, options_->tolerance, iterations_);
  dual_.note(state.dual_residual, options_->tolerance, iterations_);
  if (method_->relative_complementarity() > options_->tolerance / kScalingSlack) {
    // A remote bound that becomes active throws mu up. Its fall from there is progress.
    if (state.mu > kRunaway * mu_.mark) mu_.mark = state.mu;
    mu_.note(state.mu, 0, iterations_);
  }
}

bool Search::reached_optimum() {
  const double tolerance = options_->tolerance;
  const Iteration& state = method_->state();
  if (method_->relative_complementarity() > tolerance ||
      std::max(state.primal_residual, state.dual_residual) > kScalingSlack * tolerance) {
    return false;
  }
  LpSolution candidate = judge_iterate();
  const double worst = worst_measure(candidate);
  if (candidate.primal_residual > tolerance) method_->refine_below(state.primal_residual);
  if (candidate.dual_residual > tolerance) method_->refine_below(state.dual_residual);
  if (!std::isnan(worst) && (!best_ || worst < worst_measure(*best_))) best_ = std::move(candidate);
  if (worst <= tolerance) return true;
  method_->recompute_residuals();
  return false;
}

bool Search::in_doubt() const {
  const auto stuck = [&](const Progress& residual) {
    return iterations_ - std::max(residual.fell, residual.fine) >= kDoubtAfter;
  };
  return stuck(primal_) || stuck(dual_) ||
         objective_size(method_->state(), form_.constant) > kRunaway * first_size_;
}

bool Search::stalled() const {
  return iterations_ - std::max({primal_.fell, dual_.fell, mu_.fell}) >= kGiveUpAfter;
}

LpSolution Search::solution() const {
  LpSolution solution = best_ ? *best_ : judge_iterate();
  solution.iterations = iterations_;
  return solution;
}

LpSolution Search::judge_iterate() const {
  LpSolution solution;
  if (method_) {
    solution.x = form_.original_x(method_->point().x);
    solution.y = form_.original_y(method_->point().y);
  } else {
    solution.x = form_.original_x(std::vector<double>(form_.tree.columns()));
    solution.y.resize(problem_.tree->rows());
  }
  if (presolve_) presolve_->restore(solution.x, solution.y);
  const Optimality measured = measure_optimality(problem_, solution.x, solution.y);
  solution.objective = measured.objective;
  solution.primal_residual = measured.primal_residual;
  solution.dual_residual = measured.dual_residual;
  solution.gap = measured.gap;
  return solution;
}

}  // namespace bqbench::ipm
