#include "solvers/ipm/step/newton_system.hpp"

#include <algorithm>
#include <functional>
#include <utility>

#include "solvers/backends/refinement.hpp"

namespace bqbench::ipm {
namespace {

/// Each is a run of Krylov steps.
constexpr int kMostRefinements = 2;
/// In units of the allowance. Correcting such an error would cancel every digit.
constexpr double kHopelessError = 1e18;

}  // namespace

NewtonSystem::NewtonSystem(Point& point, LinearSolver& solver)
    : point_(point),
      lp_(point.lp),
      solver_(solver),
      d_(lp_.layout.largest_chunk(Axis::columns) + 1),
      f_(d_),
      g_(lp_.layout.largest_chunk(Axis::rows)),
      ds_(2 * d_.size()) {}

void NewtonSystem::fill(std::size_t chunk, const ChunkDirection& direction,
                        const ChunkVectors& vectors) {
  const ChunkPoint own = point_.chunk(chunk);
  lp_.kernels.set_up(own, diagonal_, direction, vectors.d, vectors.f);
  if (vectors.g != nullptr)
    std::copy_n(own.primal_residual, lp_.layout.chunks()[chunk].rows, vectors.g);
  if (vectors.delta != nullptr)
    lp_.kernels.weigh(own.shape.rows, diagonal_.delta, -1, 0, nullptr, vectors.delta);
}

Slopes NewtonSystem::predict(const Diagonal& diagonal, Direction& corrector) {
  diagonal_ = diagonal;
  corrector.allocate(lp_);
  Slopes slopes;
  solver_.solve(
      lp_.layout, true,
      [&](std::size_t k, const ChunkVectors& vectors) {
        fill(k, {}, vectors);
        if (vectors.g != nullptr)
          lp_.kernels.note_d_sizes({vectors.d, lp_.layout.chunks()[k].columns}, slopes);
      },
      [&](std::size_t k, const ChunkVectors& solved) {
        const ChunkDirection second_order = corrector.chunk(lp_, k);
        lp_.kernels.note_slopes(point_.chunk(k), {.dx = solved.dx, .ds = ds_.data()}, &second_order,
                                slopes);
      });
  slopes.combine(lp_.comm());
  return slopes;
}

Slopes NewtonSystem::solve_centered(Direction& from, StepLengths steps, Direction& to) {
  to.allocate(lp_);
  to.mu = from.mu;
  return solve(to, &from, steps);
}

Slopes NewtonSystem::solve(Direction& direction, Direction* from, StepLengths steps) {
  Slopes slopes;
  const Check check{direction.steps.data(), &direction, !solver_.solves_normal_equations()};
  solver_.solve(
      lp_.layout, false,
      [&](std::size_t k, const ChunkVectors& vectors) {
        if (from != nullptr && vectors.g != nullptr) {
          lp_.kernels.aim_at_band(point_.chunk(k), steps, from->chunk(lp_, k),
                                  direction.chunk(lp_, k));
        }
        fill(k, direction.chunk(lp_, k), vectors);
      },
      [&](std::size_t k, const ChunkVectors& solved) {
        store(k, solved, direction.steps.data());
        lp_.kernels.note_slopes(point_.chunk(k), direction.chunk(lp_, k), nullptr, slopes);
        arrive(k, check, &solved, slopes);
      });
  complete(check, slopes);
  slopes.combine(lp_.comm());
  return slopes;
}

void NewtonSystem::store(std::size_t chunk, const ChunkVectors& solved, double* steps) const {
  std::copy_n(solved.dx, lp_.layout.chunks()[chunk].columns, steps + lp_.first_column(chunk));
  std::copy_n(solved.dy, lp_.layout.chunks()[chunk].rows,
              steps + lp_.c.size() + lp_.first_row(chunk));
}

void NewtonSystem::arrive(std::size_t chunk, const Check& check, const ChunkVectors* solved,
                          Slopes& slopes) {
  const double* dy = check.columns ? check.steps + lp_.c.size() : nullptr;
  if (lp_.a.arrive(chunk, {check.steps, dy})) note_errors(chunk, check, solved, slopes);
}

void NewtonSystem::complete(const Check& check, Slopes& slopes) {
  lp_.a.complete([&](std::size_t chunk) { note_errors(chunk, check, nullptr, slopes); });
}

void NewtonSystem::note_errors(std::size_t chunk, const Check& check, const ChunkVectors* solved,
                               Slopes& slopes) {
  const Chunk& sizes = lp_.layout.chunks()[chunk];
  const ChunkShape& shape = lp_.shape(chunk);
  const ChunkVectors own =
      solved != nullptr ? *solved : ChunkVectors{.d = d_.data(), .f = f_.data()};
  if (solved == nullptr) {
    fill(chunk, check.direction != nullptr ? check.direction->chunk(lp_, chunk) : ChunkDirection(),
         own);
  }
  if (check.direction != nullptr) {
    std::copy_n(point_.chunk(chunk).primal_residual, sizes.rows, g_.data());
  } else {
    std::fill_n(g_.data(), sizes.rows, 0.0);
    std::fill_n(own.f, sizes.columns, 0.0);
  }
  const bool columns = check.columns && !(sizes.dx_follows_dy && check.errors == nullptr);
  const double* dy = check.steps + lp_.c.size();
  lp_.a.subtract(chunk, {check.steps, columns ? dy : nullptr}, g_.data(), own.f);
  lp_.kernels.note_row_errors(shape, diagonal_.delta, dy + lp_.first_row(chunk), g_.data(), slopes);
  lp_.kernels.note_column_errors(shape, own.d, check.steps + lp_.first_column(chunk),
                                 columns ? own.f : nullptr, slopes);
  if (check.errors == nullptr) return;
  lp_.kernels.weigh(shape.columns, 1 / check.units.columns, 0, 0, own.f,
                    check.errors + lp_.first_column(chunk));
  lp_.kernels.weigh(shape.rows, 1 / check.units.rows, 0, 0, g_.data(),
                    check.errors + lp_.c.size() + lp_.first_row(chunk));
}

Slopes NewtonSystem::examine(const Check& check, Direction& of_slopes) {
  Slopes slopes;
  for (std::size_t k = 0; k < lp_.chunks(); ++k) {
    ChunkDirection steps = of_slopes.chunk(lp_, k);
    steps.t = check.direction->chunk(lp_, k).t;
    steps.t_of_bounds = check.direction->chunk(lp_, k).t_of_bounds;
    steps.mu = check.direction->mu;
    lp_.kernels.note_slopes(point_.chunk(k), steps, nullptr, slopes);
    arrive(k, check, nullptr, slopes);
  }
  complete(check, slopes);
  slopes.combine(lp_.comm());
  return slopes;
}

/// The errors of `step` for a right-hand side of zeros are its negated image.
void NewtonSystem::approximate(Allowance units, const Stacked& residual, Stacked& step,
                               Stacked& image) {
  Slopes unused;
  const Check check{
      .steps = step.data(), .errors = image.data(), .units = {-units.rows, -units.columns}};
  solver_.solve(
      lp_.layout, false,
      [&](std::size_t k, const ChunkVectors& vectors) {
        const ChunkShape& shape = lp_.shape(k);
        fill(k, {}, {.d = vectors.d, .f = vectors.f});
        lp_.kernels.weigh(shape.columns, units.columns, 1, kLeastEmphasizedWeight,
                          residual.data() + lp_.first_column(k), vectors.f);
        if (vectors.g == nullptr) return;
        lp_.kernels.weigh(shape.rows, units.rows, 0, 0,
                          residual.data() + lp_.c.size() + lp_.first_row(k), vectors.g);
      },
      [&](std::size_t k, const ChunkVectors& solved) {
        store(k, solved, step.data());
        arrive(k, check, &solved, unused);
      });
  complete(check, unused);
}

// Correcting dx itself, and not forming it anew from a corrected dy, spares it the cancellation
// in D (A^T dy - f), which grows with D.
int NewtonSystem::refine(Allowance allowance, int most_steps, Direction& direction, Slopes& slopes,
                         Direction& spare) {
  if (allowance.used_by(slopes) > kHopelessError) return 0;
  const auto approximately = [&](const Stacked& residual, Stacked& step, Stacked& image) {
    approximate(allowance, residual, step, image);
  };
  int solves = 0;
  Slopes tried;
  const auto try_correction = [&] {
    if (solves == 0) {
      residual_.resize(lp_.c.size() + lp_.b.size());
      spare.allocate(lp_);
      examine({direction.steps.data(), &direction, true, residual_.data(), allowance}, direction);
    }
    spare.steps = direction.steps;
    solves += krylov_.minimize_residual(lp_.comm(), std::cref(approximately), most_steps, 0.5,
                                        residual_, spare.steps);
    tried = examine({spare.steps.data(), &direction, true, residual_.data(), allowance}, spare);
    return allowance.used_by(tried);
  };
  bqbench::refine(allowance.used_by(slopes), {kMostRefinements, 1}, try_correction, [&] {
    std::swap(direction.steps, spare.steps);
    slopes = tried;
  });
  return solves;
}

void NewtonSystem::normal_equations(const Diagonal& diagonal, std::vector<double>& d,
                                    std::vector<double>& b) {
  diagonal_ = diagonal;
  std::vector<double> f(lp_.c.size());
  d.resize(f.size());
  for (std::size_t k = 0; k < lp_.chunks(); ++k) {
    fill(k, {}, {.d = d.data() + lp_.first_column(k), .f = f.data() + lp_.first_column(k)});
  }
  std::ranges::transform(f, d, f.begin(), std::multiplies());
  d = lp_.layout.in_tree_order(d, Axis::columns);
  b.resize(lp_.layout.tree().rows());
  TreeProduct(lp_.layout.tree()).multiply(lp_.layout.in_tree_order(f, Axis::columns), b);
  std::ranges::transform(b, lp_.layout.in_tree_order(point_.primal_residual, Axis::rows), b.begin(),
                         std::plus());
}

}  // namespace bqbench::ipm
