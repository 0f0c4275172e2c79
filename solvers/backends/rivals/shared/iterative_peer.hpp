#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "solvers/backends/backend.hpp"
#include "solvers/backends/effort.hpp"
#include "solvers/backends/rivals/shared/help.hpp"
#include "solvers/model/normal_matrix.hpp"

namespace bqbench {

/// Conjugate gradients on M = A D A^T, on one rank. A strategy supplies the preconditioner: its
/// inverse of M + shift diag(M), or of a part of that. The shift rises until it can be factorized.
///
/// A solve that ends with a backward error above 1e-10 throws NoConvergence.
class IterativePeer : public Backend, public StatesEffort, public HelpsItself {
 public:
  void analyze(const Tree& tree) final;
  void factorize(std::span<const double> d) final;
  void solve(std::span<const double> b, std::span<double> dy) final;
  [[nodiscard]] std::string settings() const final;
  [[nodiscard]] Effort effort() const final;
  void withhold_help() final { helped_ = false; }

 protected:
  /// A strategy with a first shift of 0 is exact, and iterates only once it has needed a shift.
  IterativePeer(double first_shift, int most_iterations)
      : first_shift_(first_shift), most_iterations_(most_iterations) {}

  virtual void prepare() = 0;
  /// `shifts` has an entry for each row. If it fails, returns the id of the node to blame.
  virtual std::optional<int> factorize_shifted(std::span<const double> d,
                                               std::span<const double> shifts) = 0;
  virtual void precondition(std::span<const double> residual, std::span<double> result) = 0;
  [[nodiscard]] virtual std::string factor_settings() const = 0;
  [[nodiscard]] virtual Effort factor_effort() const = 0;

  [[nodiscard]] const Tree& tree() const { return *tree_; }

 private:
  void iterate(std::span<const double> b, std::span<double> dy);

  double first_shift_;
  int most_iterations_;
  bool helped_ = true;
  const Tree* tree_ = nullptr;
  std::optional<NormalMatrix> matrix_;
  double shift_ = 0;
  double largest_diagonal_ = 0;
  int iterations_ = 0;
  std::vector<double> diagonal_;
  std::vector<double> shifts_;
  std::vector<double> residual_;
  std::vector<double> preconditioned_;
  std::vector<double> direction_;
  std::vector<double> image_;  // of the direction
};

}  // namespace bqbench
