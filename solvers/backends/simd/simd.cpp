#include "solvers/backends/simd/simd.hpp"

#include <fmt/format.h>

#include "solvers/backends/simd/leaf_batches.hpp"
#include "solvers/backends/simd/single_nodes.hpp"
#include "solvers/backends/simd/work.hpp"

namespace bqbench {
namespace {

/// The widest that all ranks run, since the holders of a node must round alike. Collective.
simd::Target common_target(const Communicator& comm, std::optional<int> most_lanes) {
  const simd::Target own = simd::widest_target(most_lanes.value_or(simd::kMostLanes));
  const int lanes = static_cast<int>(comm.min(own.lanes));
  return lanes == own.lanes ? own : simd::widest_target(lanes);
}

class SimdBackend final : public Backend, public StatesEffort {
 public:
  SimdBackend(const BackendOptions& options, SimdChoices choices)
      : observer_(options.observer), choices_(choices) {}

  void analyze(const Tree& tree) override {
    tree_ = &tree;
    waves_ = tree.waves();
    sweep_ = Sweep(tree, observer_);
    const simd::Target target = common_target(tree.comm(), choices_.most_lanes);
    tree.comm().agree([&] {
      const auto plans = simd::plan_waves(tree, target.lanes, choices_.kernel);
      batches_.reset();
      simd::Packer packer(tree, plans, target);
      singles_ = std::make_unique<simd::SingleNodes>(tree, plans, target, choices_.kernel, packer);
      batches_ =
          std::make_unique<simd::LeafBatches>(tree, plans, target, *singles_, std::move(packer));
    });
    settings_ = fmt::format("{}; nodes by kernel: lanes {}, block {}, BLAS {}", target.name,
                            batches_->leaves(), singles_->count(simd::Kernel::block),
                            singles_->count(simd::Kernel::blas));
  }

  void factorize(std::span<const double> d) override {
    singles_->clear_h();
    sweep_.up([&](const Wave& wave, const Team& team) { singles_->combine_h(number(wave), team); },
              [&](const Wave& wave) {
                batches_->factorize(number(wave), d, sweep_);
                singles_->factorize(number(wave), d, sweep_);
                sweep_.state_work(wave, simd::factorize_work);
              });
    sweep_.throw_if_broken("Cholesky met a pivot that is not positive");
  }

  void solve(std::span<const double> b, std::span<double> dy) override {
    singles_->clear_g();
    sweep_.up([&](const Wave& wave, const Team& team) { singles_->combine_g(number(wave), team); },
              [&](const Wave& wave) {
                batches_->solve_up(number(wave), b);
                singles_->solve_up(number(wave), b, dy);
                sweep_.state_work(wave, simd::solve_work);
              });
    sweep_.down([&](const Wave& wave) {
      singles_->solve_down(number(wave), dy);
      batches_->solve_down(number(wave), b, dy);
      sweep_.state_work(wave, simd::solve_work);
    });
  }

  [[nodiscard]] std::string settings() const override { return settings_; }

  [[nodiscard]] Effort effort() const override {
    return effort_of_nodes(*tree_, simd::factorize_effort);
  }

 private:
  [[nodiscard]] int number(const Wave& wave) const {
    return static_cast<int>(&wave - waves_.data());
  }

  ActivityObserver* observer_;
  const Tree* tree_ = nullptr;
  SimdChoices choices_;
  std::span<const Wave> waves_;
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

}  // namespace

std::unique_ptr<Backend> create_simd_backend(const BackendOptions& options, SimdChoices choices) {
  return std::make_unique<SimdBackend>(options, choices);
}

BackendInfo bq_simd_backend() {
  return {.name = "bq-simd",
          .summary = "BQ at any depth with vector kernels",
          .create = [](const BackendOptions& options) { return create_simd_backend(options, {}); },
          .cost = simd_cost,
          .distributed = true};
}

}  // namespace bqbench
