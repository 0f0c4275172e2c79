// Eliminating the rows of the regularized augmented system leaves an arrow matrix in the columns,
// in which the linking columns cause no fill:
//
//     (D^-1 + A^T S^-1 A) dx = A^T S^-1 b,    dy = S^-1 (b - A dx).
//
// That solves (A D A^T + S) dy = b for a small diagonal S, which conjugate gradients take away.

#include <algorithm>
#include <functional>
#include <limits>
#include <numeric>

#include "solvers/backends/rivals/rivals.hpp"
#include "solvers/backends/rivals/shared/common.hpp"
#include "solvers/backends/rivals/shared/gram.hpp"
#include "solvers/backends/rivals/shared/iterative_peer.hpp"
#include "solvers/backends/rivals/suitesparse/sparse_cholesky.hpp"
#include "solvers/model/vectors.hpp"

namespace bqbench {
namespace {

/// While the shifts are this close to one multiple of the rows' squared norms, S is taken as such a
/// multiple, and the product that the analysis formed serves.
constexpr double kWidestSpread = 100;

class TransposedProduct final : public IterativePeer {
 public:
  // A shift of s changes the matrix by s, and loses epsilon / s to rounding.
  TransposedProduct() : IterativePeer(1e-9, 50) {}

 private:
  void prepare() override {
    grams_.emplace(tree(), NodeGrams::Of::columns);
    for (const Node& node : tree().nodes()) {
      const int linked = node.t.columns();
      const auto column = [&](int j) {
        return j < linked ? tree().node(node.parent).column_offset + j
                          : node.column_offset + (j - linked);
      };
      grams_->of(node).for_each(
          [&](int i, int j, std::size_t /*place*/) { factor_.list(column(i), column(j)); });
    }
    std::vector<int> leaves_first(tree().columns());
    std::iota(leaves_first.rbegin(), leaves_first.rend(), 0);
    factor_.analyze(tree().columns(), leaves_first, has_only_dense_blocks(tree()));

    columns_.assign(tree().columns(), 1);
    unit_weights_.resize(tree().rows());
    normal_diagonal(tree(), columns_, unit_weights_);
    for (double& weight : unit_weights_) weight = weight > 0 ? 1 / weight : 0;
    weights_ = unit_weights_;
    form_product();
    unit_product_.assign(factor_.values().begin(), factor_.values().end());
  }

  void form_product() {
    grams_->set_weights(weights_);
    factor_.clear();
    for (const Node& node : tree().nodes()) {
      grams_->for_each_value(node, [&](double value) { factor_.add(value); });
    }
  }

  std::optional<int> factorize_shifted(std::span<const double> d,
                                       std::span<const double> shifts) override {
    double least = std::numeric_limits<double>::infinity();
    double most = 0;
    for (std::size_t i = 0; i < shifts.size(); ++i) {
      if (unit_weights_[i] == 0) continue;
      least = std::min(least, shifts[i] * unit_weights_[i]);
      most = std::max(most, shifts[i] * unit_weights_[i]);
    }
    formed_anew_ = most == 0 || most > kWidestSpread * least;
    if (formed_anew_) {
      std::ranges::transform(shifts, weights_.begin(), [](double shift) { return 1 / shift; });
      form_product();
    } else {
      const auto scaled = [scale = 1 / most](double value) { return scale * value; };
      std::ranges::transform(unit_weights_, weights_.begin(), scaled);
      std::ranges::transform(unit_product_, factor_.values().begin(), scaled);
    }
    std::ranges::transform(d, columns_.begin(), [](double weight) { return 1 / weight; });
    const std::optional<int> column = factor_.factorize(columns_);
    if (!column) return std::nullopt;
    return node_with(tree(), Axis::columns, *column).id;
  }

  void precondition(std::span<const double> residual, std::span<double> result) override {
    std::ranges::transform(residual, weights_, result.begin(), std::multiplies());
    multiply_transposed(tree(), result, columns_);
    factor_.solve(columns_);
    multiply(tree(), columns_, result);
    for (std::size_t i = 0; i < result.size(); ++i) {
      result[i] = weights_[i] * (residual[i] - result[i]);
    }
  }

  [[nodiscard]] std::string factor_settings() const override { return factor_.settings(); }

  [[nodiscard]] Effort factor_effort() const override {
    Effort total = factor_.effort();
    if (formed_anew_) total.factor_flops += grams_->flops();
    return total;
  }

  std::optional<NodeGrams> grams_;
  SparseCholesky factor_;
  std::vector<double> unit_weights_;  // which give every row of A the norm 1
  std::vector<double> unit_product_;
  std::vector<double> weights_;  // S^-1
  std::vector<double> columns_;
  bool formed_anew_ = false;
};

Cost dual_cost(std::span<const StageSize> stages) {
  return front_cost(stages, [](const StageSize& stage, double links) {
    return FrontSize{stage.columns, links};
  });
}

}  // namespace

BackendInfo dual_backend() {
  return {.name = "dual",
          .summary = "sparse Cholesky of the transposed product, D^-1 + A^T A / delta",
          .create = [](const BackendOptions&) { return std::make_unique<TransposedProduct>(); },
          .cost = dual_cost,
          .family = "rival"};
}

}  // namespace bqbench
