#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "solvers/backends/augmented_backend.hpp"
#include "solvers/backends/registry.hpp"
#include "solvers/ipm/form/standard_form.hpp"
#include "solvers/ipm/step/krylov.hpp"

namespace bqbench::ipm {

/// The errors that a direction may have in each block row, and still be as good as exact.
struct Allowance {
  double rows = 0;
  double columns = 0;
};

/// Solves, on any back-end,
///
///     A^T dy - D^-1 dx = f,    A dx + (delta / weight) dy = g.
///
/// An AugmentedBackend gets this system as it is. Any other gets its normal equations, in which
/// delta is the D of an identity matrix added to A. All functions are collective.
class NewtonSystem {
 public:
  /// Starts with the first of `backends`. Both arguments must outlive the system.
  NewtonSystem(const StandardForm& form, std::span<const BackendInfo> backends);

  /// On a `precise_backend`, whose answers need no refinement.
  NewtonSystem(const StandardForm& form, std::unique_ptr<AugmentedBackend> precise);

  [[nodiscard]] bool is_precise() const { return backends_.empty(); }
  [[nodiscard]] std::string_view backend_name() const {
    return is_precise() ? std::string_view("double-double") : backends_.front().name;
  }
  [[nodiscard]] bool is_last_backend() const { return backends_.size() <= 1; }
  /// Turns to the next back-end; false if there is none.
  bool next_backend();

  /// If not, `factorize` ignores delta and A must have full row rank.
  [[nodiscard]] bool regularized() const { return augmented_ != nullptr || padded_.has_value(); }
  void regularize();

  /// `d` must stay unchanged until the last solve. Throws Breakdown.
  void factorize(std::span<const double> d, double delta);
  /// Reads `direction.f`, and writes its dx and dy. `products` is scratch.
  void solve(std::span<const double> g, Direction& direction, Products& products);

  struct Accuracy {
    int solves = 0;
    double error = 0;           ///< in units of the allowance
    double backward_error = 0;  ///< of the normal equations before refinement, or a little more
  };
  /// Checks what `solve` gave against the model's own blocks, refines dx and dy if they need it,
  /// and leaves their products with A. `spare` is scratch, and may be empty.
  Accuracy refine(std::span<const double> g, Allowance allowance, Direction& direction,
                  Products& products, Direction& spare);

  /// A dx and A^T dy
  void multiply(std::span<const double> dx, std::span<const double> dy, Products& products);

  /// g + A D f, the right-hand side of the normal equations. Leaves D f in `direction.dx`.
  void normal_right_hand_side(std::span<const double> d, std::span<const double> g,
                              Direction& direction, std::span<double> result);

 private:
  struct Errors {
    Allowance largest;
    double scale = 0;  ///< at most |A D A^T| |dy|
  };

  void open_backend();
  void solve_normal(std::span<const double> g, Direction& direction, Products& products);
  Errors errors(std::span<const double> g, const std::vector<double>& f, const Direction& direction,
                Products& products);
  void left_hand_side(const Direction& direction, const Products& products, Stacked& result) const;
  void rescale(Allowance allowance, int power, const Stacked& from, double* columns,
               double* rows) const;
  int correct(std::span<const double> g, Allowance allowance, const Direction& direction,
              const Products& products, Direction& corrected);

  const StandardForm* form_;
  std::span<const BackendInfo> backends_;  // the current one and those after it
  std::optional<Tree> padded_;
  std::unique_ptr<Backend> backend_;
  AugmentedBackend* augmented_ = nullptr;
  TreeProduct product_;
  std::vector<double> column_squares_;

  std::span<const double> d_;
  double delta_ = 0;
  std::vector<double> shifts_;  // delta / weight for each row, or the padded tree's D

  // For refinement; allocated when it is first needed.
  Krylov krylov_;
  Stacked residual_;
  Stacked solution_;
  std::vector<double> corrected_g_;
  Products corrected_products_;
};

}  // namespace bqbench::ipm
