#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>

#include "solvers/backends/effort.hpp"
#include "solvers/backends/rivals/rivals.hpp"
#include "solvers/backends/rivals/scalapack/assembly.hpp"
#include "solvers/model/errors.hpp"
#include "solvers/model/vectors.hpp"

namespace bqbench {
namespace {

class ScalapackBackend final : public Backend, public StatesEffort {
 public:
  void analyze(const Tree& tree) override {
    scalapack_backend().require(tree);
    tree_ = &tree;
    const TreeTotals whole = totals(tree);
    if (whole.rows * whole.rows / tree.comm().size() > std::numeric_limits<int>::max()) {
      throw InputError(
          fmt::format("scalapack cannot index its part of a matrix of order {} on {} "
                      "ranks; it counts in 32 bits",
                      whole.rows, tree.comm().size()));
    }
    order_ = static_cast<int>(whole.rows);
    row_offsets_ = global_offsets(tree, Axis::rows);
    column_offsets_ = global_offsets(tree, Axis::columns);
    grid_.emplace(tree.comm(), order_);
    assembly_.emplace(tree, row_offsets_, column_offsets_, *grid_);
    tree.comm().agree([&] {
      matrix_.resize(static_cast<std::size_t>(grid_->stride()) * grid_->columns().count(order_));
    });
    whole_d_.resize(static_cast<std::size_t>(whole.columns));
    whole_b_.resize(order_);
    local_b_.resize(grid_->stride());
  }

  void factorize(std::span<const double> d) override {
    replicate(d, Axis::columns, column_offsets_, whole_d_);
    const MatrixView local(matrix_.data(), grid_->stride(), grid_->columns().count(order_));
    assembly_->build(whole_d_, local);
    int bad_row = grid_->cholesky(matrix_.data());
    // OpenBLAS takes a NaN pivot for a positive one.
    for (int i = 0; i < order_ && bad_row < 0; ++i) {
      if (grid_->rows().holds(i) && grid_->columns().holds(i) &&
          !std::isfinite(local(grid_->rows().local(i), grid_->columns().local(i)))) {
        bad_row = i;
      }
    }
    bad_row = static_cast<int>(tree_->comm().min(bad_row < 0 ? order_ : bad_row));
    if (bad_row < order_) {
      throw Breakdown(node_of_row(bad_row), "pdpotrf met a pivot that is not positive");
    }
  }

  void solve(std::span<const double> b, std::span<double> dy) override {
    replicate(b, Axis::rows, row_offsets_, whole_b_);
    const scalapack::Cycle& rows = grid_->rows();
    const auto held = [&](int i) { return grid_->columns().place == 0 && rows.holds(i); };
    for (int i = 0; i < order_; ++i) {
      if (held(i)) local_b_[rows.local(i)] = whole_b_[i];
    }
    grid_->solve(matrix_.data(), local_b_.data());
    for (int i = 0; i < order_; ++i) whole_b_[i] = held(i) ? local_b_[rows.local(i)] : 0;
    tree_->comm().sum(whole_b_);
    for (std::size_t i = 0; i < row_offsets_.size(); ++i) {
      const Node& node = tree_->nodes()[i];
      std::copy_n(whole_b_.begin() + row_offsets_[i], node.rows(), dy.data() + node.row_offset);
    }
  }

  [[nodiscard]] std::string settings() const override {
    if (!grid_->has_mpi()) return "LAPACK, since MPI is not started";
    return fmt::format("{}x{} grid, blocks of {}", grid_->rows().places, grid_->columns().places,
                       grid_->rows().block);
  }

  /// Without the products that form the matrix, which are of lower order.
  [[nodiscard]] Effort effort() const override {
    const double n = order_;
    return {triangle_entries(n), n * n * n / 3};
  }

 private:
  /// Gives every rank the whole of a tree vector, in the global numbering.
  void replicate(std::span<const double> vector, Axis axis, std::span<const std::int64_t> offsets,
                 std::vector<double>& whole) const {
    std::ranges::fill(whole, 0.0);
    for (std::size_t i = 0; i < offsets.size(); ++i) {
      const Node& node = tree_->nodes()[i];
      if (node.owned) std::ranges::copy(part(vector, node, axis), whole.begin() + offsets[i]);
    }
    tree_->comm().sum(whole);
  }

  [[nodiscard]] int node_of_row(int row) const {
    int id = -1;
    for (std::size_t i = 0; i < row_offsets_.size(); ++i) {
      const Node& node = tree_->nodes()[i];
      if (row >= row_offsets_[i] && row < row_offsets_[i] + node.rows()) id = node.id;
    }
    return static_cast<int>(tree_->comm().max(id));
  }

  const Tree* tree_ = nullptr;
  int order_ = 0;
  std::vector<std::int64_t> row_offsets_;
  std::vector<std::int64_t> column_offsets_;
  std::optional<scalapack::Grid> grid_;
  std::optional<scalapack::Assembly> assembly_;
  std::vector<double> matrix_;
  std::vector<double> whole_d_;
  std::vector<double> whole_b_;
  std::vector<double> local_b_;
};

Cost dense_cholesky_cost(std::span<const StageSize> stages) {
  double order = 0;
  for (const StageSize& stage : stages) order += stage.nodes * stage.rows;
  return {.flops = order * order * order / 3,
          .bytes = sizeof(double) * order * order,
          .share_of_gemm = 0.8};
}

/// It wins where the whole tree has far fewer rows than linking columns. On several ranks its
/// messages would decide, and the census knows nothing of the network.
std::optional<Prediction> predict_dense_cholesky(const Census& census) {
  if (census.ranks > 1) return std::nullopt;
  const double entries = census.rows * census.rows;
  const double flops = census.normal_flops();
  return Prediction{flops, sizeof(double) * (entries + 2 * census.block_entries),
                    (flops / (0.35 * kNominalFlops) + 3e-9 * entries + 10e-6) * census.widening()};
}

}  // namespace

BackendInfo scalapack_backend() {
  return {.name = "scalapack",
          .summary = "dense Cholesky of A D A^T, block-cyclic on a 2-D grid",
          .create = [](const BackendOptions&) { return std::make_unique<ScalapackBackend>(); },
          .cost = dense_cholesky_cost,
          .distributed = true,
          .calls_mpi = true,
          .family = "general",
          .predict = predict_dense_cholesky};
}

}  // namespace bqbench
