#include "solvers/backends/qr/qr.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "solvers/backends/qr/factors.hpp"
#include "solvers/backends/qr/work.hpp"
#include "solvers/model/vectors.hpp"

namespace bqbench {
namespace qr {
namespace {

class QrBackend final : public Backend, public StatesEffort {
 public:
  QrBackend(const BackendOptions& options, std::optional<simd::Kernel> kernel)
      : observer_(options.observer), kernel_(kernel) {}

  void analyze(const Tree& tree) override {
    tree_ = &tree;
    sweep_ = Sweep(tree, observer_);
    const simd::Target target = simd::widest_target(kernels_.lanes);
    tree.comm().agree([&] {
      factors_.emplace(tree, simd::plan_waves(tree, target.lanes, kernel_), kernels_, target);
    });
  }

  void factorize(std::span<const double> d) override {
    for (const Wave& wave : tree_->waves()) factors_->start_r_h(wave, d);
    sweep_.up([&](const Wave& wave, const Team& team) { merge_r_h(wave, team); },
              [&](const Wave& wave) {
                factors_->factorize(wave, d, sweep_);
                sweep_.state_work(wave, factorize_work);
              });
    sweep_.throw_if_broken("its block lacks full row rank, or D is not positive and finite");
  }

  void solve(std::span<const double> b, std::span<double> dy) override {
    for (const Wave& wave : tree_->waves()) std::ranges::fill(factors_->h(wave), 0.0);
    sweep_.up([&](const Wave& wave, const Team& team) { merge_h(wave, team); },
              [&](const Wave& wave) {
                factors_->solve_up(wave, b);
                sweep_.state_work(wave, solve_work);
              });
    sweep_.down([&](const Wave& wave) {
      factors_->solve_down(wave, dy);
      sweep_.state_work(wave, solve_work);
      sweep_.communicate(wave, [&](const Wave& /*same*/, const Team& team) {
        split_h(wave, team);
        team.broadcast(part(dy, tree_->nodes(wave), Axis::rows));
      });
    });
  }

  [[nodiscard]] std::string settings() const override {
    return fmt::format("Householder QR, {}", kernels_.target);
  }

  [[nodiscard]] Effort effort() const override {
    return effort_of_nodes(*tree_, qr::factorize_effort);
  }

 private:
  void merge_r_h(const Wave& wave, const Team& team) {
    team.reduce(factors_->pack_r_h(wave), [&](int step, std::span<const double> received) {
      factors_->merge_r_h(wave, step, received);
      factors_->pack_r_h(wave);
      sweep_.state_work(wave, merge_work);
    });
  }

  void merge_h(const Wave& wave, const Team& team) {
    team.reduce(factors_->h(wave), [&](int step, std::span<const double> received) {
      factors_->merge_h(wave, step, received);
      sweep_.state_work(wave, apply_merge_work);
    });
  }

  void split_h(const Wave& wave, const Team& team) {
    team.scatter(factors_->h(wave), [&](int step) {
      sweep_.state_work(wave, apply_merge_work);
      return factors_->split_h(wave, step);
    });
  }

  ActivityObserver* observer_;
  std::optional<simd::Kernel> kernel_;
  Kernels kernels_ = best_kernels();
  const Tree* tree_ = nullptr;
  Sweep sweep_;
  std::optional<Factors> factors_;
};

Cost qr_cost(std::span<const StageSize> stages) {
  Cost cost{.share_of_gemm = 0.4};
  for (const StageSize& stage : stages) {
    const double m = stage.rows;
    const double n = stage.columns;
    const double p = stage.parent_columns;
    const double inner = &stage == &stages.back() ? 0 : 1;
    cost.flops += stage.nodes * (2 * m * m * n + m * m * p + 2 * m * p * p + inner * n * n * m);
    cost.bytes += stage.nodes * sizeof(double) * ((m + 4) * (m + p) + inner * (n + 4) * (m + n));
  }
  return cost;
}

}  // namespace
}  // namespace qr

std::unique_ptr<Backend> create_qr_backend(const BackendOptions& options,
                                           std::optional<simd::Kernel> kernel) {
  return std::make_unique<qr::QrBackend>(options, kernel);
}

BackendInfo bq_qr_backend() {
  return {.name = "bq-qr",
          .summary = "BQ in square-root form, accurate to the last iterate",
          .create = [](const BackendOptions& options) { return create_qr_backend(options, {}); },
          .cost = qr::qr_cost,
          .distributed = true};
}

}  // namespace bqbench
