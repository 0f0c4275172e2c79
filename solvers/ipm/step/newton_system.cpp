#include "solvers/ipm/step/newton_system.hpp"

#include <array>
#include <functional>
#include <utility>

#include "solvers/backends/refinement.hpp"
#include "solvers/ipm/form/standard_blocks.hpp"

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
  for (const auto member : {&NodeBlocks::a, &NodeBlocks::t, &NodeBlocks::u}) {
    const Block* known = nullptr;  // adjacent nodes often share a block
    std::vector<double> own;
    for (const Node& node : tree.nodes()) {
      const Block& block = node.*member;
      if (!node.owned || block.values().empty()) continue;
      if (known == nullptr || known->values().data() != block.values().data()) {
        known = &block;
        own.assign(block.columns(), 0);
        block.for_each([&](int /*row*/, int j, double value) { own[j] += value * value; });
      }
      const Node& owner = member != &NodeBlocks::t ? node : tree.node(node.parent);
      for (std::size_t j = 0; j < own.size(); ++j) squares[owner.column_offset + j] += own[j];
    }
  }
  sum_shared(tree, Axis::columns, squares);
  return squares;
}

}  // namespace

NewtonSystem::NewtonSystem(const StandardForm& form, std::span<const BackendInfo> backends)
    : form_(&form),
      backends_(backends),
      product_(form.tree),
      column_squares_(squared_column_norms(form.tree)) {
  open_backend();
}

NewtonSystem::NewtonSystem(const StandardForm& form, std::unique_ptr<AugmentedBackend> precise)
    : form_(&form),
      augmented_(precise.get()),
      product_(form.tree),
      column_squares_(squared_column_norms(form.tree)) {
  backend_ = std::move(precise);
}

void NewtonSystem::open_backend() {
  backend_ = backends_.front().create({});
  shifts_.clear();
  augmented_ = dynamic_cast<AugmentedBackend*>(backend_.get());
  if (!regularized() && may_lack_row_rank(form_->tree)) padded_ = with_identities(form_->tree, {1});
  backend_->analyze(augmented_ == nullptr && padded_ ? *padded_ : form_->tree);
}

bool NewtonSystem::next_backend() {
  if (is_last_backend()) return false;
  backends_ = backends_.subspan(1);
  backend_.reset();
  krylov_ = {};
  open_backend();
  return true;
}

void NewtonSystem::regularize() {
  padded_ = with_identities(form_->tree, {1});
  open_backend();
}

void NewtonSystem::factorize(std::span<const double> d, double delta) {
  d_ = d;
  const bool changed = delta != delta_ || shifts_.empty();
  delta_ = regularized() ? delta : 0;
  if (!regularized()) return backend_->factorize(d);
  if (augmented_ == nullptr) {
    shifts_.resize(d.size() + form_->tree.rows());
    double* next = shifts_.data();
    for (int index = 0; index < std::ssize(form_->weights); ++index) {
      const Node& node = form_->tree.node(index);
      next = std::ranges::copy(part(d, node, Axis::columns), next).out;
      next = std::fill_n(next, node.rows(), delta / form_->weights[index]);
    }
    return backend_->factorize(shifts_);
  }
  if (changed) {
    shifts_.resize(form_->tree.rows());
    for (const Segment& segment : form_->rows) {
      std::fill(shifts_.data() + segment.first, shifts_.data() + segment.last,
                delta / segment.weight);
    }
  }
  augmented_->factorize_regularized(d, shifts_);
}

void NewtonSystem::solve(std::span<const double> g, Direction& direction, Products& products) {
  products.has_columns = augmented_ == nullptr;
  if (augmented_ == nullptr) return solve_normal(g, direction, products);
  augmented_->solve_augmented(std::span(direction.f).first(d_.size()), g,
                              std::span(direction.dx).first(d_.size()), direction.dy);
}

void NewtonSystem::normal_right_hand_side(std::span<const double> d, std::span<const double> g,
                                          Direction& direction, std::span<double> result) {
  for (std::size_t j = 0; j < d.size(); ++j) direction.dx[j] = d[j] * direction.f[j];
  product_.multiply(direction.dx, result);
  for (std::size_t i = 0; i < g.size(); ++i) result[i] += g[i];
}

void NewtonSystem::solve_normal(std::span<const double> g, Direction& direction,
                                Products& products) {
  normal_right_hand_side(d_, g, direction, products.rows);
  backend_->solve(products.rows, direction.dy);
  product_.multiply_transposed(direction.dy, products.columns);
  for (std::size_t j = 0; j < d_.size(); ++j) {
    direction.dx[j] = d_[j] * (products.columns[j] - direction.f[j]);
  }
}

void NewtonSystem::multiply(std::span<const double> dx, std::span<const double> dy,
                            Products& products) {
  product_.multiply(dx, products.rows);
  if (!std::exchange(products.has_columns, false)) {
    product_.multiply_transposed(dy, products.columns);
  }
}

// |M| is at least d_j |a_j|^2 for each column j.
NewtonSystem::Errors NewtonSystem::errors(std::span<const double> g, const std::vector<double>& f,
                                          const Direction& direction, Products& products) {
  multiply(direction.dx, direction.dy, products);
  const BlockRowError columns =
      kernels().column_error(form_->columns, d_.data(), column_squares_.data(), f.data(),
                             direction.dx.data(), products.columns.data());
  const BlockRowError rows =
      kernels().row_error(form_->rows, delta_, g.data(), direction.dy.data(), products.rows.data());
  std::array largest{rows.error, columns.error, rows.size, columns.size};
  form_->tree.comm().max(largest);
  return {{largest[0], largest[1]}, largest[2] * largest[3]};
}

void NewtonSystem::left_hand_side(const Direction& direction, const Products& products,
                                  Stacked& result) const {
  const std::size_t columns = d_.size();
  for (std::size_t j = 0; j < columns; ++j)
    result[j] = products.columns[j] - direction.dx[j] / d_[j];
  for (const Segment& segment : form_->rows) {
    for (std::size_t i = segment.first; i < segment.last; ++i) {
      result[columns + i] = products.rows[i] + delta_ / segment.weight * direction.dy[i];
    }
  }
}

/// Multiplies each entry by its allowance to the power of 1 or -1.
void NewtonSystem::rescale(Allowance allowance, int power, const Stacked& from, double* columns,
                           double* rows) const {
  const auto raised = [&](double unit) { return power > 0 ? unit : 1 / unit; };
  for (const Segment& segment : form_->columns) {
    const double factor = raised(allowance.columns / dual_emphasis(segment));
    for (std::size_t j = segment.first; j < segment.last; ++j) columns[j] = from[j] * factor;
  }
  const double factor = raised(allowance.rows);
  for (std::size_t k = d_.size(); k < from.size(); ++k) rows[k - d_.size()] = from[k] * factor;
}

// Correcting dx itself, and not forming it anew from a corrected dy, spares it the cancellation
// in D (A^T dy - f), which grows with D. Residuals are in units of the allowance.
int NewtonSystem::correct(std::span<const double> g, Allowance allowance,
                          const Direction& direction, const Products& products,
                          Direction& corrected) {
  const std::size_t columns = d_.size();
  for (auto* vector : {&residual_, &solution_}) vector->resize(columns + g.size());
  for (auto* vector : {&corrected.f, &corrected.dx}) vector->resize(direction.dx.size());
  for (auto* vector : {&corrected.dy, &corrected_g_, &corrected_products_.rows}) {
    vector->resize(g.size());
  }
  corrected_products_.columns.resize(columns);
  const auto to_units = [&](Stacked& v) {
    rescale(allowance, -1, v, v.data(), v.data() + columns);
  };
  const auto stack = [&](const Direction& from, Stacked& to) {
    std::ranges::copy(from.dy, std::copy_n(from.dx.begin(), columns, to.begin()));
  };
  const auto approximately = [&](const Stacked& left, Stacked& step, Stacked& image) {
    rescale(allowance, 1, left, corrected.f.data(), corrected_g_.data());
    solve(corrected_g_, corrected, corrected_products_);
    stack(corrected, step);
    multiply(corrected.dx, corrected.dy, corrected_products_);
    left_hand_side(corrected, corrected_products_, image);
    to_units(image);
  };

  left_hand_side(direction, products, residual_);
  for (std::size_t j = 0; j < columns; ++j) residual_[j] = direction.f[j] - residual_[j];
  for (std::size_t i = 0; i < g.size(); ++i) residual_[columns + i] = g[i] - residual_[columns + i];
  to_units(residual_);
  stack(direction, solution_);
  const int solves = krylov_.minimize_residual(
      form_->tree, std::cref(approximately),
      is_last_backend() ? kMostKrylovSteps : kStepsBeforeHandover, 0.5, residual_, solution_);
  std::copy_n(solution_.data(), columns, corrected.dx.begin());
  std::copy_n(solution_.data() + columns, g.size(), corrected.dy.begin());
  return solves;
}

NewtonSystem::Accuracy NewtonSystem::refine(std::span<const double> g, Allowance allowance,
                                            Direction& direction, Products& products,
                                            Direction& spare) {
  const auto relative = [&](const Errors& found) {
    return std::max(found.largest.rows / allowance.rows, found.largest.columns / allowance.columns);
  };
  const Errors first = errors(g, direction.f, direction, products);
  // g - A dx is the residual b - M dy.
  const double backward_error =
      first.largest.rows == 0 ? 0 : std::min(1.0, first.largest.rows / first.scale);

  if (is_precise()) return {0, 0, backward_error};
  int solves = 0;
  const auto try_correction = [&] {
    solves += correct(g, allowance, direction, products, spare);
    return relative(errors(g, direction.f, spare, corrected_products_));
  };
  const auto accept = [&] {
    std::swap(direction.dx, spare.dx);
    std::swap(direction.dy, spare.dy);
    std::swap(products, corrected_products_);
  };
  if (relative(first) > kHopelessError) return {0, relative(first), backward_error};
  const Refined refined =
      bqbench::refine(relative(first), {kMostRefinements, 1}, try_correction, accept);
  return {solves, refined.error, backward_error};
}

}  // namespace bqbench::ipm
