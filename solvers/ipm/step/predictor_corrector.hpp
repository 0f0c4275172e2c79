#pragma once

#include <span>
#include <stdexcept>
#include <vector>

#include "solvers/ipm/iteration.hpp"
#include "solvers/ipm/step/newton_system.hpp"
#include "solvers/ipm/step/regularization.hpp"
#include "solvers/ipm/step/starting_point.hpp"

namespace bqbench::ipm {

/// The back-end gave no usable direction. Thrown on all ranks together.
class NumericalFailure : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Mehrotra's predictor-corrector method on the path x z = mu weight, where a node's weight is its
/// probability. All functions but the accessors are collective.
class PredictorCorrector {
 public:
  /// Finds the starting point, `magnified`. The arguments must outlive the method. Throws as `step`
  /// does.
  PredictorCorrector(const StandardForm& form, NewtonSystem& system, Regularization& regularization,
                     Magnification magnified);

  /// Returns the iterate that it left, with the step. Throws Breakdown, or NumericalFailure if the
  /// direction's error stays over `error_limit` allowances; the iterate is then unchanged.
  Iteration step(double error_limit);

  /// For when an iterate that looks optimal is not so in the LP as stated. It replaces the
  /// residuals that steps have updated by true ones, and has later directions refined further.
  void demand_more_accuracy();

  [[nodiscard]] const Point& point() const { return point_; }
  /// The present iterate; no step is filled in.
  [[nodiscard]] const Iteration& state() const { return state_; }
  /// x^T z over the size of the objective.
  [[nodiscard]] double relative_complementarity() const;

  /// By how much the largest x and y exceed what the start had room for.
  [[nodiscard]] Magnification outgrowth() const {
    return {x_reach_ / typical_x_, y_reach_ / typical_z_};
  }

  /// The predictor's normal equations at the present iterate. Returns max D / min D.
  double normal_equations(std::vector<double>& d, std::vector<double>& b);

 private:
  void recompute_residuals();
  double set_up_predictor();
  /// `q` is the direction's, or null for the predictor.
  void add_bounds_to_f(Direction& direction, const double* q) const;
  Slopes solve_for(Direction& direction, const double* q);
  Slopes complete(Direction& direction, const double* q) const;
  [[nodiscard]] double complementarity_after(const Slopes& slopes, StepLengths steps) const;
  int add_centrality_correctors(double mu, Slopes& slopes);
  StepLengths find_direction(double error_limit, Iteration& record);
  [[nodiscard]] Allowance allowance() const;
  void advance(StepLengths steps);
  [[nodiscard]] double bound_residual(std::size_t k) const;

  const StandardForm* form_;
  NewtonSystem& system_;
  Regularization& regularization_;
  Point point_;
  Direction direction_;
  Direction trial_;  // filled when a corrector or refinement first needs it
  Products products_;
  std::vector<double> d_;
  Iteration state_;

  double complementarity_ = 0;
  double primal_worth_ = 0;  // what the residuals could change in the objectives
  double dual_worth_ = 0;
  bool held_back_ = false;  // the last step has left them, though they outweigh x^T z
  double x_reach_ = 0;
  double y_reach_ = 0;
  double pair_count_ = 0;
  double pair_weight_ = 0;
  double b_size_ = 0;
  double c_size_ = 0;
  double typical_x_ = 1;
  double typical_z_ = 1;   // over its weight
  double strictness_ = 1;  // the share of the allowance that refinement aims at
};

}  // namespace bqbench::ipm
