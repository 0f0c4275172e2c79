#pragma once

#include <vector>

#include "solvers/ipm/step/krylov.hpp"
#include "solvers/ipm/step/linear_solver.hpp"
#include "solvers/ipm/step/point.hpp"

namespace bqbench::ipm {

/// The errors that a direction may have in each block row, and still be as good as exact.
struct Allowance {
  double rows = 0;
  double columns = 0;

  /// The errors of a direction, in these units.
  [[nodiscard]] double used_by(const Slopes& slopes) const {
    return std::max(slopes[Slopes::row_error] / rows, slopes[Slopes::column_error] / columns);
  }
};

/// The Newton equations at a point, with q = mu weight / x - z - t and its like for a bound:
///
///     A dx = b - A x                       z dx + x dz = x q
///     sign dx + ds = value - sign x - s    w ds + s dw = s q
///     A^T dy + dz - sign dw = c - A^T y - z + sign w
///
/// Eliminating dz, dw and ds leaves the system of `LinearSolver`, with D^-1 = z / x + w / s. Each
/// solve is one trip up the tree and one down. It makes a chunk's D and right-hand side, and finds
/// the slopes and the errors, while that chunk is in the cache. All functions are collective.
class NewtonSystem {
 public:
  /// Both arguments must outlive the system.
  NewtonSystem(Point& point, LinearSolver& solver);

  /// Factorizes, and solves for mu = 0. Keeps only the t of Mehrotra's corrector. Throws Breakdown.
  Slopes predict(const Diagonal& diagonal, Direction& corrector);

  /// Finds the steps for the direction's mu and t.
  Slopes solve(Direction& direction) { return solve(direction, nullptr, {}); }
  /// Gondzio's corrector for these lengths along `from`.
  Slopes solve_centered(Direction& from, StepLengths steps, Direction& to);

  /// Refines the steps, and updates `slopes`, if their errors exceed the allowance, in runs of up
  /// to `most_steps` solves. `spare` is scratch. Returns the solves made.
  int refine(Allowance allowance, int most_steps, Direction& direction, Slopes& slopes,
             Direction& spare);

  void release_refinement() {
    krylov_ = {};
    residual_ = Stacked();
  }

  /// The D and the g + A D f of the predictor, as `Tree` lays them out.
  void normal_equations(const Diagonal& diagonal, std::vector<double>& d, std::vector<double>& b);

 private:
  /// What a trip checks: steps for a direction's right-hand side, or for zeros if it has none.
  struct Check {
    const double* steps = nullptr;
    Direction* direction = nullptr;
    bool columns = true;
    double* errors = nullptr;  ///< if not null, gets them in `units`, stacked as the steps are
    Allowance units = {};
  };

  Slopes solve(Direction& direction, Direction* from, StepLengths steps);
  void fill(std::size_t chunk, const ChunkDirection& direction, const ChunkVectors& vectors);
  void store(std::size_t chunk, const ChunkVectors& solved, double* steps) const;
  /// `solved` has the chunk's D and f if they are at hand.
  void arrive(std::size_t chunk, const Check& check, const ChunkVectors* solved, Slopes& slopes);
  void note_errors(std::size_t chunk, const Check& check, const ChunkVectors* solved,
                   Slopes& slopes);
  void complete(const Check& check, Slopes& slopes);
  /// A trip without a solve.
  Slopes examine(const Check& check, Direction& of_slopes);
  void approximate(Allowance units, const Stacked& residual, Stacked& step, Stacked& image);

  Point& point_;
  LaidOutLp& lp_;
  LinearSolver& solver_;
  Diagonal diagonal_;
  std::vector<double> d_, f_, g_, ds_;  // of one chunk
  Krylov krylov_;
  Stacked residual_;
};

}  // namespace bqbench::ipm
