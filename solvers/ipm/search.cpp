#include "solvers/ipm/search.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "solvers/ipm/verify/optimality.hpp"
#include "solvers/model/errors.hpp"

namespace bqbench::ipm {
namespace {

/// A direction's errors, in allowances, that make a back-end hand over, that call for more
/// regularization, and that end the solve.
constexpr double kPoorError = 1;
constexpr double kBadError = 10;
constexpr double kUselessError = 1e4;

double worst_measure(const LpSolution& solution) {
  return std::max({solution.gap, solution.primal_residual, solution.dual_residual});
}

}  // namespace

Search::Search(const Problem& problem, std::span<const BackendInfo> backends,
               const LpOptions& options, std::string_view task)
    : problem_(problem),
      backends_(backends),
      options_(options),
      task_(task),
      presolve_(problem, options.presolve),
      form_(presolve_.reduced()) {
  presolve_.release_reduced();
}

LpSolution Search::run(const std::function<bool()>& arrived, Prover prover) {
  LpSolution proof;
  const auto proves_no_optimum = [&](bool failed) {
    if (!prover) return false;
    proof = solution(LpStatus::numerical_failure);
    const double residual = std::max(proof.primal_residual, proof.dual_residual);
    if (!failed && residual <= options_.tolerance) return false;
    if (std::exchange(prover, {})(proof)) return true;
    proof_iterations_ = proof.iterations - iterations_;
    return false;
  };
  while (true) {
    if (method_ && arrived()) return solution(LpStatus::optimal);
    if (const std::optional<LpStatus> stop = asked_to_stop()) {
      return solution(*stop, fmt::format("stopped after {} iterations", iterations_));
    }
    if (method_ && iterations_ >= options_.max_iterations) {
      return solution(LpStatus::iteration_limit,
                      fmt::format("no optimum after {} iterations", iterations_));
    }
    if (method_ && progress_->in_doubt() && proves_no_optimum(false)) return proof;

    std::string failure;
    const auto mended = [&](const std::exception& cause, bool broke_down) {
      failure = fmt::format("{}, at mu = {:.1e}: {}", system_->backend_name(),
                            method_ ? method_->state().mu : 0, cause.what());
      return mend_linear_algebra(broke_down);
    };
    try {
      if (!method_ || !progress_->stalled()) {
        method_ ? step() : start();
        continue;
      }
      failure = fmt::format("no progress in the last {} iterations", Progress::kGiveUpAfter);
    } catch (const Breakdown& breakdown) {
      if (mended(breakdown, true)) continue;
    } catch (const NumericalFailure& inaccuracy) {
      if (mended(inaccuracy, false)) continue;
    }
    if (proves_no_optimum(true)) return proof;
    if (!start_again()) return solution(LpStatus::numerical_failure, failure);
  }
}

void Search::start() {
  if (!system_) system_ = std::make_unique<NewtonSystem>(form_, backends_);
  method_ = std::make_unique<PredictorCorrector>(form_, *system_, regularization_);
  progress_ = std::make_unique<Progress>(method_->state(), form_.constant);
}

void Search::step() {
  const bool can_regularize = system_->regularized() && regularization_.can_rise();
  const double last_limit = can_regularize ? kBadError : kUselessError;
  const Iteration record = method_->step(system_->is_last_backend() ? last_limit : kPoorError);
  ++iterations_;
  if (options_.observer) options_.observer(task_, record);
  progress_->note(method_->state(), method_->relative_complementarity(), options_.tolerance);
}

/// Changes how the Newton system is solved, so that the same step can be tried again.
bool Search::mend_linear_algebra(bool broke_down) {
  if (system_->next_backend()) return true;
  if (system_->regularized()) {
    if (!regularization_.can_rise()) return false;
    regularization_.raise(broke_down);
    return true;
  }
  // If D is still benign, or the last back-end of several fails too, A's rows must be dependent.
  if (method_ && method_->state().number > 1 && backends_.size() == 1) return false;
  system_->regularize();
  return true;
}

/// A less accurate back-end may lead to a point from which even the last one makes no progress.
bool Search::start_again() {
  if (backends_.size() == 1 || iterations_ >= options_.max_iterations) return false;
  backends_ = backends_.last(1);
  method_ = nullptr;
  system_ = nullptr;
  regularization_ = {};
  return true;
}

std::optional<LpStatus> Search::asked_to_stop() const {
  if (!options_.stop) return std::nullopt;
  const std::optional<LpStatus> own = options_.stop();
  const double agreed = form_.tree.comm().max(own ? static_cast<int>(*own) : -1);
  return agreed < 0 ? std::nullopt : std::optional(static_cast<LpStatus>(agreed));
}

bool Search::is_optimal(double tolerance) {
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

LpSolution Search::solution(LpStatus status, std::string reason) const {
  LpSolution solution = best_ ? *best_ : judge_iterate();
  solution.status = status;
  solution.reason = std::move(reason);
  solution.iterations = iterations_ + proof_iterations_;
  return solution;
}

LpSolution Search::judge_iterate() const {
  std::vector<double> x =
      form_.original_x(method_ ? method_->point().x : std::span<const double>());
  std::vector<double> y =
      form_.original_y(method_ ? method_->point().y : std::span<const double>());
  presolve_.undo(x, y);
  const Optimality measured = measure_optimality(problem_, x, y);
  return {.objective = measured.objective,
          .primal_residual = measured.primal_residual,
          .dual_residual = measured.dual_residual,
          .gap = measured.gap,
          .x = std::move(x),
          .y = std::move(y)};
}

}  // namespace bqbench::ipm
