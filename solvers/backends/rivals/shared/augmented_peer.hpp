#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "solvers/backends/augmented_backend.hpp"
#include "solvers/backends/effort.hpp"
#include "solvers/backends/rivals/shared/help.hpp"
#include "solvers/model/normal_matrix.hpp"

namespace bqbench {

/// Hands the augmented system to a general sparse solver, as one matrix. Its unknowns are numbered
/// rank by rank and node by node, each node's columns before its rows.
///
/// In a tree of dense blocks, `leaves_first` meets no zero pivot. Sparse blocks may have dependent
/// rows, so there the zero block gets a small shift, which `solve` refines away. So does a dense
/// tree once it has failed without.
class AugmentedPeer : public AugmentedBackend, public StatesEffort, public HelpsItself {
 public:
  void analyze(const Tree& tree) final;
  void factorize(std::span<const double> d) final;
  void factorize_regularized(std::span<const double> d, std::span<const double> delta) final;
  void solve(std::span<const double> b, std::span<double> dy) final;
  void solve_augmented(std::span<const double> f, std::span<const double> g, std::span<double> dx,
                       std::span<double> dy) final;
  void withhold_help() final { helped_ = false; }

 protected:
  /// The shift of a row is `relative_shift` times its diagonal entry of A D A^T.
  explicit AugmentedPeer(double relative_shift) : relative_shift_(relative_shift) {}

  /// This rank's part of one triangle, counted from 0. Its diagonal comes first, with zeros.
  struct Entries {
    std::vector<int> row;
    std::vector<int> column;
    std::vector<double> value;
  };
  /// The unknowns of one node's columns, or of its rows.
  struct Segment {
    int first;
    int size;
    int depth;
  };

  // Collective. Spans have an entry for each unknown that this rank owns.
  virtual void analyze_matrix(Entries entries) = 0;
  /// If it fails, returns on all ranks the unknown to blame.
  virtual std::optional<int> factorize_matrix(std::span<const double> diagonal) = 0;
  virtual void solve_in_place(std::span<double> values) = 0;

  [[nodiscard]] const Communicator& comm() const { return tree_->comm(); }
  [[nodiscard]] int unknowns() const { return unknowns_; }
  [[nodiscard]] int owned_unknowns() const { return static_cast<int>(work_.size()); }
  [[nodiscard]] bool all_blocks_dense() const { return dense_; }
  [[nodiscard]] bool shifted() const { return shifted_; }
  /// The caller gave every row a positive delta, so any order of pivots will do.
  [[nodiscard]] bool quasi_definite() const { return quasi_definite_; }
  /// Collective. All segments that are not empty, in order, on rank 0.
  [[nodiscard]] std::vector<Segment> gather_segments() const;
  /// The unknowns in Birge and Qi's order of elimination: the deepest stage first.
  [[nodiscard]] static std::vector<int> leaves_first(std::vector<Segment> segments);

 private:
  [[nodiscard]] Entries list_entries() const;
  void compute_shifts(std::span<const double> d);
  std::optional<int> try_factorize(std::span<const double> d, std::span<const double> delta);
  [[noreturn]] void break_down(int unknown) const;
  /// An empty `f` is zero, and an empty `dx` is not wanted.
  void solve_once(std::span<const double> f, std::span<const double> g, std::span<double> dx,
                  std::span<double> dy);

  double relative_shift_;
  const Tree* tree_ = nullptr;
  std::vector<int> first_;  // by node: its first unknown
  int unknowns_ = 0;
  bool helped_ = true;
  bool dense_ = false;
  bool shifted_ = false;
  bool quasi_definite_ = false;
  std::vector<double> work_;
  std::vector<double> shifts_;
  double largest_diagonal_ = 0;         // of A D A^T
  std::optional<NormalMatrix> matrix_;  // if `solve` must refine
  std::vector<double> residual_;
  std::vector<double> correction_;
};

}  // namespace bqbench
