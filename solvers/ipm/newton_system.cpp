#include "solvers/ipm/newton_system.hpp"

#include <array>
#include <utility>

#include "solvers/backends/refinement.hpp"
#include "solvers/ipm/standard_blocks.hpp"

namespace bqbench::ipm {
namespace {

/// Each refinement is a run of Krylov steps: a short one if a better back-end is waiting.
constexpr int kMostRefinements = 2;
constexpr int kMostKrylovSteps = 20;
constexpr int kStepsBeforeHandover = 2;
/// In units of the allowance. Correcting such an error would cancel every digit.
constexpr double kHopelessError = 1e18;

/// Real models have sparse blocks, and these often lack full row rank.
bool may_lack_row_rank(const Tree& tree) {
  const bool found = std::ranges::any_of(tree.nodes(), [](const Node& node) {
    return node.a.pattern() || node.rows() > node.columns();
  });
  return tree.comm().max(found ? 1 : 0) > 0;
}

std::vector<double> squared_column_norms(const Tree& tree) {
  std::vector<double> squares(tree.columns());
  const auto add = [&](const Block& block, const Node& columns) {
    double* sums = squares.data() + columns.column_offset;
    block.for_each([&](int /*row*/, int j, double value) { sums[j] += value * value; });
  };
  for (const Node& node : tree.nodes()) {
    if (!node.owned) continue;
    add(node.a, node);
    if (node.parent >= 0) add(node.t, tree.node(node.parent));
  }
  sum_shared(tree, Axis::columns, squares);
  return squares;
}

}  // namespace

NewtonSystem::NewtonSystem(const StandardForm& form, std::span<const BackendInfo> backends)
    : form_(&form), backends_(backends), column_squares_(squared_column_norms(form.tree)) {
  open_backend();
}

void NewtonSystem::open_backend() {
  backend_ = backends_.front().create({});
  augmented_ = dynamic_cast<AugmentedBackend*>(backend_.get());
  if (!regularized() && may_lack_row_rank(form_->tree)) padded_ = with_identities(form_->tree, {1});
  backend_->analyze(augmented_ == nullptr && padded_ ? *padded_ : form_->tree);
}

bool NewtonSystem::next_backend() {
  if (is_last_backend()) return false;
  backends_ = backends_.subspan(1);
  backend_.reset();
  open_backend();
  return true;
}

void NewtonSystem::regularize() {
  padded_ = with_identities(form_->tree, {1});
  open_backend();
}

void NewtonSystem::factorize(std::span<const double> d, double delta) {
  d_ = d;
  delta_ = regularized() ? delta : 0;
  if (!regularized()) return backend_->factorize(d);
  shifts_.clear();
  for (std::size_t node = 0; node < form_->rows.size(); ++node) {
    const Run& rows = form_->rows[node];
    const Run& columns = form_->columns[node];
    if (augmented_ == nullptr) {
      shifts_.insert(shifts_.end(), d.data() + columns.first, d.data() + columns.last);
    }
    shifts_.insert(shifts_.end(), rows.last - rows.first, delta / rows.weight);
  }
  if (augmented_ == nullptr) return backend_->factorize(shifts_);
  augmented_->factorize_regularized(d, shifts_);
}

void NewtonSystem::solve(std::span<const double> g, Direction& direction) {
  if (augmented_ == nullptr) return solve_normal(g, direction);
  augmented_->solve_augmented(std::span(direction.f).first(d_.size()), g,
                              std::span(direction.dx).first(d_.size()), direction.dy);
}

void NewtonSystem::normal_right_hand_side(std::span<const double> d, std::span<const double> f,
                                          std::span<const double> g, std::span<double> result) {
  scaled_f_.resize(d.size());
  for (std::size_t j = 0; j < d.size(); ++j) scaled_f_[j] = d[j] * f[j];
  multiply(form_->tree, scaled_f_, result);
  for (std::size_t i = 0; i < g.size(); ++i) result[i] += g[i];
}

void NewtonSystem::solve_normal(std::span<const double> g, Direction& direction) {
  normal_b_.resize(g.size());
  normal_right_hand_side(d_, direction.f, g, normal_b_);
  backend_->solve(normal_b_, direction.dy);
  const std::span<double> dx = std::span(direction.dx).first(d_.size());
  multiply_transposed(form_->tree, direction.dy, dx);
  for (std::size_t j = 0; j < dx.size(); ++j) dx[j] = d_[j] * (dx[j] - direction.f[j]);
}

void NewtonSystem::multiply_by_a(const Direction& direction, Products& products) const {
  const Tree& tree = form_->tree;
  products.rows.resize(tree.rows());
  products.columns.resize(tree.columns());
  multiply(tree, std::span(direction.dx).first(tree.columns()), products.rows);
  multiply_transposed(tree, direction.dy, products.columns);
}

Allowance NewtonSystem::errors(std::span<const double> g, const std::vector<double>& f,
                               const Direction& direction, Products& products) const {
  multiply_by_a(direction, products);
  std::array largest{
      row_error(form_->rows, delta_, g.data(), direction.dy.data(), products.rows.data()),
      column_error(form_->columns, d_.data(), f.data(), direction.dx.data(),
                   products.columns.data())};
  form_->tree.comm().max(largest);
  return {largest[0], largest[1]};
}

void NewtonSystem::left_hand_side(const Direction& direction, const Products& products,
                                  Stacked& result) const {
  const std::size_t columns = d_.size();
  for (std::size_t j = 0; j < columns; ++j)
    result[j] = products.columns[j] - direction.dx[j] / d_[j];
  for (const Run& run : form_->rows) {
    for (std::size_t i = run.first; i < run.last; ++i) {
      result[columns + i] = products.rows[i] + delta_ / run.weight * direction.dy[i];
    }
  }
}

// Correcting dx itself, and not forming it anew from a corrected dy, spares it the cancellation
// in D (A^T dy - f), which grows with D. Residuals are in units of the allowance.
int NewtonSystem::correct(std::span<const double> g, Allowance allowance,
                          const Direction& direction, const Products& products) {
  const std::size_t columns = d_.size();
  Stacked unit(columns + g.size(), allowance.rows);
  for (const Run& run : form_->columns) {
    std::fill(unit.data() + run.first, unit.data() + run.last,
              allowance.columns / dual_emphasis(run));
  }
  Stacked residual(unit.size());
  left_hand_side(direction, products, residual);
  for (std::size_t k = 0; k < unit.size(); ++k) {
    residual[k] = ((k < columns ? direction.f[k] : g[k - columns]) - residual[k]) / unit[k];
  }
  const auto stack = [&](const Direction& from, Stacked& to) {
    std::ranges::copy(from.dy, std::copy_n(from.dx.begin(), columns, to.begin()));
  };
  corrected_.f.resize(unit.size());
  corrected_.dx.resize(direction.dx.size());
  corrected_.dy.resize(g.size());
  const auto approximately = [&](const Stacked& left, Stacked& step, Stacked& image) {
    for (std::size_t k = 0; k < unit.size(); ++k) corrected_.f[k] = left[k] * unit[k];
    solve(std::span(corrected_.f).subspan(columns), corrected_);
    stack(corrected_, step);
    multiply_by_a(corrected_, corrected_products_);
    left_hand_side(corrected_, corrected_products_, image);
    for (std::size_t k = 0; k < unit.size(); ++k) image[k] /= unit[k];
  };
  Stacked solution(unit.size());
  stack(direction, solution);
  const int solves = minimize_residual(form_->tree, approximately,
                                       is_last_backend() ? kMostKrylovSteps : kStepsBeforeHandover,
                                       0.5, std::move(residual), solution);
  std::copy_n(solution.data(), columns, corrected_.dx.begin());
  std::copy_n(solution.data() + columns, g.size(), corrected_.dy.begin());
  return solves;
}

NewtonSystem::Accuracy NewtonSystem::refine(std::span<const double> g, Allowance allowance,
                                            Direction& direction, Products& products) {
  const auto relative = [&](Allowance error) {
    return std::max(error.rows / allowance.rows, error.columns / allowance.columns);
  };
  const Allowance first = errors(g, direction.f, direction, products);
  // |M| is at least d_j |a_j|^2 for each column j, and g - A dx is the residual b - M dy.
  std::array norms{largest_product(column_squares_, d_.data()),
                   largest_product(direction.dy, direction.dy.data())};
  form_->tree.comm().max(norms);
  const double scale = norms[0] * std::sqrt(norms[1]);
  const double backward_error = first.rows == 0 ? 0 : std::min(1.0, first.rows / scale);

  int solves = 0;
  const auto try_correction = [&] {
    solves += correct(g, allowance, direction, products);
    return relative(errors(g, direction.f, corrected_, corrected_products_));
  };
  const auto accept = [&] {
    std::swap(direction.dx, corrected_.dx);
    std::swap(direction.dy, corrected_.dy);
    std::swap(products, corrected_products_);
  };
  if (relative(first) > kHopelessError) return {0, relative(first), backward_error};
  const Refined refined =
      bqbench::refine(relative(first), {kMostRefinements, 1}, try_correction, accept);
  return {solves, refined.error, backward_error};
}

}  // namespace bqbench::ipm
