#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "solvers/backends/rivals/rivals.hpp"
#include "solvers/backends/rivals/shared/common.hpp"
#include "solvers/backends/rivals/suitesparse/session.hpp"
#include "solvers/model/errors.hpp"

namespace bqbench {
namespace {

/// CHOLMOD takes A D^1/2, and forms the product with its transpose as it factorizes.
class CholmodNormal final : public Backend, public StatesEffort {
 public:
  void analyze(const Tree& tree) override {
    tree_ = &tree;
    set_matrix();
    unscaled_.assign(session_.values().begin(), session_.values().end());
    std::vector<int> leaves_first(tree.rows());
    std::iota(leaves_first.rbegin(), leaves_first.rend(), 0);
    session_.common().quick_return_if_not_posdef = 1;
    session_.common().final_ll = 1;  // LDL^T would pass over a negative pivot
    ordering_ = has_only_dense_blocks(tree) && !leaves_first.empty()
                    ? session_.analyze(std::vector{CHOLMOD_GIVEN}, leaves_first)
                    : session_.analyze(std::vector{CHOLMOD_AMD, CHOLMOD_METIS});
  }

  void factorize(std::span<const double> d) override {
    require_positive_weights(*tree_, d);
    const std::span<const int> starts = session_.column_starts();
    const std::span<double> values = session_.values();
    for (std::size_t j = 0; j < d.size(); ++j) {
      const double scale = std::sqrt(d[j]);
      for (int p = starts[j]; p < starts[j + 1]; ++p) values[p] = scale * unscaled_[p];
    }
    if (session_.factorize()) return;
    const std::size_t row = session_.order()[session_.factor().minor];
    throw Breakdown(node_with(*tree_, Axis::rows, row).id, "A D A^T is not positive definite");
  }

  void solve(std::span<const double> b, std::span<double> dy) override {
    std::ranges::copy(session_.solve(b), dy.begin());
  }

  [[nodiscard]] std::string settings() const override {
    return fmt::format("{} ordering, {}", ordering_, session_.method());
  }

  [[nodiscard]] Effort effort() const override {
    Effort total = session_.effort();
    const std::span<const int> starts = session_.column_starts();
    for (std::size_t j = 0; j + 1 < starts.size(); ++j) {
      total.factor_flops += 2 * triangle_entries(starts[j + 1] - starts[j]);  // for the product
    }
    return total;
  }

 private:
  void set_matrix() {
    const TreeTotals whole = indexable_totals(*tree_);
    std::vector<int> rows;
    std::vector<int> columns;
    std::vector<double> values;
    for (const Node& node : tree_->nodes()) {
      const auto add = [&](const Block& block, const Node& with_rows, const Node& with_columns) {
        block.for_each([&](int i, int j, double value) {
          rows.push_back(static_cast<int>(with_rows.row_offset) + i);
          columns.push_back(static_cast<int>(with_columns.column_offset) + j);
          values.push_back(value);
        });
      };
      add(node.a, node, node);
      if (node.parent < 0) continue;
      add(node.t, node, tree_->node(node.parent));
      add(node.u, tree_->node(node.parent), node);
    }
    session_.set_matrix(static_cast<int>(whole.rows), static_cast<int>(whole.columns),
                        Stored::whole, rows, columns, values);
  }

  const Tree* tree_ = nullptr;
  CholmodSession session_;
  std::vector<double> unscaled_;
  std::string ordering_;
};

/// The rows of siblings that use their parent's columns form one dense front with the parent's.
/// In sparse blocks, about one row a parent column does.
Cost normal_cost(std::span<const StageSize> stages) {
  constexpr double kShareOfGemm = 0.45;
  constexpr double kScalarSlowdown = 10;  // the product is formed entry by entry
  Cost cost = augmented_cost(stages, kShareOfGemm);
  cost.flops *= kScalarSlowdown;
  for (std::size_t s = 1; s < stages.size(); ++s) {
    const StageSize& stage = stages[s];
    const StageSize& parent = stages[s - 1];
    const double density = stage_density(stage);
    const double linked = density > 0.5 ? stage.rows : std::min(stage.rows, parent.columns) / 2;
    const double front = stage.nodes / parent.nodes * linked + density * parent.rows;
    const double product = kScalarSlowdown * front * front * density * parent.columns;
    cost.flops += parent.nodes * (front * front * front / 3 + product);
    cost.bytes += parent.nodes * front * front * sizeof(double);
  }
  return cost;
}

}  // namespace

BackendInfo cholmod_backend() {
  return {.name = "cholmod",
          .summary = "CHOLMOD's sparse Cholesky factorization of A D A^T",
          .create = [](const BackendOptions&) { return std::make_unique<CholmodNormal>(); },
          .cost = normal_cost,
          .family = "general",
          .linking_rows = true};
}

}  // namespace bqbench
