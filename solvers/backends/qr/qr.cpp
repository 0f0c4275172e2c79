#include "solvers/backends/qr/qr.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "solvers/backends/effort.hpp"
#include "solvers/backends/qr/factors.hpp"
#include "solvers/model/vectors.hpp"

namespace bqbench {
namespace qr {
namespace {

// The work for a node with an m x n block and p parent columns. Only its owner factorizes and
// solves; the other holders merge. Every leaf counts as in a batch, since that choice depends on
// the processor.

/// `Kernels::absorb`, on an X of this size.
NodeWork absorb_work(double rows, double columns) {
  return dense_work::call(2 * rows * columns * columns, 2 * rows * columns + columns * columns);
}

/// `Kernels::fold` or `unfold`.
NodeWork fold_work(double rows, double columns) {
  return dense_work::call(4 * rows * columns, rows * columns + 2 * (rows + columns));
}

NodeWork factorize_work(const Node& node) {
  using namespace dense_work;
  if (!node.owned) return {};
  const double m = node.rows();
  const double n = node.columns();
  const double p = node.t.columns();
  // A leaf packs A and scales it. An inner node packs A and T again after dividing them.
  const NodeWork of_inner = triangular_solve(n, m) + copy(m, p);
  return 2 * copy(m, n) + absorb_work(n, m) + copy(m, p) + triangular_solve(m, p) +
         absorb_work(m, p) + (node.leaf ? NodeWork() : of_inner);
}

/// The reflectors count as part of the factor.
Effort factorize_effort(const Node& node) {
  const double m = node.rows();
  const double n = node.leaf ? 0 : node.columns();
  return {triangle_entries(m) + triangle_entries(n) + m * (n + node.t.columns()),
          factorize_work(node).flops};
}

/// Of the way up, and of the way down.
NodeWork solve_work(const Node& node) {
  if (!node.owned) return {};
  return dense_work::copy(node.rows(), 1) + dense_work::triangular_solve(node.rows()) +
         fold_work(node.rows(), node.t.columns()) +
         (node.leaf ? NodeWork() : fold_work(node.columns(), node.rows()));
}

NodeWork merge_work(const Node& node) {
  return absorb_work(node.columns(), node.columns());
}

NodeWork apply_merge_work(const Node& node) {
  return fold_work(node.columns(), node.columns());
}

class QrBackend final : public Backend, public StatesEffort {
 public:
  QrBackend(const BackendOptions& options, std::optional<simd::Kernel> kernel)
      : observer_(options.observer), kernel_(kernel) {}

  void analyze(const Tree& tree) override {
    bq_qr_backend().require(tree);
    tree_ = &tree;
    sweep_ = Sweep(tree, observer_);
    set_ = common_instruction_set(tree.comm());
    tree.comm().agree([&] {
      factors_.emplace(tree, simd::plan_waves(tree, set_.lanes, kernel_), kernels_for(set_),
                       simd::kernels_for(set_));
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
    return fmt::format("Householder QR, {}", set_.name);
  }

  [[nodiscard]] Effort effort() const override { return effort_of_nodes(*tree_, factorize_effort); }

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
  InstructionSet set_ = common_instruction_set();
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

/// Reflectors take about half as many flops again as Cholesky's method, at the same rate. They
/// cannot make up for a block that lacks rank, as sparse ones often do.
Prediction predict_qr(const Census& census) {
  const double flops = 1.4 * census.dense_flops;
  const double seconds = flops / (0.85 * kNominalFlops) + 0.25e-9 * census.dense_entries +
                         6e-9 * (census.rows + census.columns);
  return {flops, sizeof(double) * census.dense_entries, seconds * census.widening(),
          !census.sparse};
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
          .distributed = true,
          .family = "bq",
          .predict = qr::predict_qr,
          .extends_precision = true};
}

}  // namespace bqbench
