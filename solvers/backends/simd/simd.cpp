#include "solvers/backends/simd/simd.hpp"

#include <fmt/format.h>

#include "solvers/backends/effort.hpp"
#include "solvers/backends/simd/leaf_batches.hpp"
#include "solvers/backends/simd/single_nodes.hpp"

namespace bqbench {
namespace {

// The work for a node with an m x n block and p parent columns. The kernels are fused, so a step
// is one call that moves each matrix once. It is the same whichever kernel takes the node, since
// that choice depends on the processor.

NodeWork factorize_work(const Node& node) {
  const double m = node.rows();
  const double n = node.columns();
  const double p = node.owned ? node.t.columns() : 0;
  return dense_work::call(node_flops(m, n, p, node.leaf),
                          m * (n + p) + m * m / 2 + (node.leaf ? 0 : n * n + m * n));
}

Effort factorize_effort(const Node& node) {
  const double m = node.rows();
  const double n = node.leaf ? 0 : node.columns();
  return {triangle_entries(m) + triangle_entries(n) + m * n, factorize_work(node).flops};
}

/// Of the way up, and of the way down.
NodeWork solve_work(const Node& node) {
  const double m = node.rows();
  const double n = node.columns();
  const double entries = m * node.t.columns() + m * m + (node.leaf ? 0 : n * n / 2 + m * n);
  return dense_work::call(2 * entries, entries);
}

class SimdBackend final : public Backend, public StatesEffort {
 public:
  SimdBackend(const BackendOptions& options, SimdChoices choices)
      : observer_(options.observer), choices_(choices) {}

  void analyze(const Tree& tree) override {
    bq_simd_backend().require(tree);
    tree_ = &tree;
    sweep_ = Sweep(tree, observer_);
    const InstructionSet set =
        common_instruction_set(tree.comm(), choices_.most_lanes.value_or(kMostLanes));
    const simd::Target target = simd::kernels_for(set);
    tree.comm().agree([&] {
      const auto plans = simd::plan_waves(tree, target.lanes, choices_.kernel);
      batches_.reset();
      simd::Packer packer(tree, plans, target);
      singles_ = std::make_unique<simd::SingleNodes>(tree, plans, target, choices_.kernel, packer);
      batches_ =
          std::make_unique<simd::LeafBatches>(tree, plans, target, *singles_, std::move(packer));
    });
    settings_ = fmt::format("{}; nodes by kernel: lanes {}, block {}, BLAS {}", set.name,
                            batches_->leaves(), singles_->count(simd::Kernel::block),
                            singles_->count(simd::Kernel::blas));
  }

  void factorize(std::span<const double> d) override {
    singles_->clear_h();
    sweep_.up([&](const Wave& wave, const Team& team) { singles_->combine_h(number(wave), team); },
              [&](const Wave& wave) {
                batches_->factorize(number(wave), d, sweep_);
                singles_->factorize(number(wave), d, sweep_);
                sweep_.state_work(wave, factorize_work);
              });
    sweep_.throw_if_broken("Cholesky met a pivot that is not positive");
  }

  void solve(std::span<const double> b, std::span<double> dy) override {
    singles_->clear_g();
    sweep_.up([&](const Wave& wave, const Team& team) { singles_->combine_g(number(wave), team); },
              [&](const Wave& wave) {
                batches_->solve_up(number(wave), b);
                singles_->solve_up(number(wave), b, dy);
                sweep_.state_work(wave, solve_work);
              });
    sweep_.down([&](const Wave& wave) {
      singles_->solve_down(number(wave), dy);
      batches_->solve_down(number(wave), b, dy);
      sweep_.state_work(wave, solve_work);
    });
  }

  [[nodiscard]] std::string settings() const override { return settings_; }

  [[nodiscard]] Effort effort() const override { return effort_of_nodes(*tree_, factorize_effort); }

 private:
  [[nodiscard]] int number(const Wave& wave) const {
    return static_cast<int>(&wave - tree_->waves().data());
  }

  ActivityObserver* observer_;
  const Tree* tree_ = nullptr;
  SimdChoices choices_;
  Sweep sweep_;
  std::unique_ptr<simd::SingleNodes> singles_;
  std::unique_ptr<simd::LeafBatches> batches_;
  std::string settings_;
};

/// The factors, and a packed dense copy of A and T.
Cost simd_cost(std::span<const StageSize> stages) {
  Cost cost = dense_bq_cost(stages);
  cost.share_of_gemm = 0.5;
  for (const StageSize& stage : stages) {
    cost.bytes +=
        sizeof(double) * stage.nodes * stage.rows * (stage.columns + stage.parent_columns);
  }
  return cost;
}

Prediction predict_simd(const Census& census) {
  const double seconds = census.dense_flops / (0.85 * kNominalFlops) +
                         0.15e-9 * census.dense_entries + 4e-9 * (census.rows + census.columns);
  return {census.dense_flops, sizeof(double) * census.dense_entries, seconds * census.widening()};
}

}  // namespace

std::unique_ptr<Backend> create_simd_backend(const BackendOptions& options, SimdChoices choices) {
  return std::make_unique<SimdBackend>(options, choices);
}

BackendInfo bq_simd_backend() {
  return {.name = "bq-simd",
          .summary = "BQ at any depth with vector kernels",
          .create = [](const BackendOptions& options) { return create_simd_backend(options, {}); },
          .cost = simd_cost,
          .distributed = true,
          .family = "bq",
          .predict = predict_simd};
}

}  // namespace bqbench
