// BQ as a block L D L^T of the augmented system [-D^-1 A^T; A delta], from the leaves to the root.
// A node eliminates its columns and its rows (see `Outline` and `Front`), which leaves
// -T^T S^-1 T to be added to its parent's -H, with
//
//   H = D^-1 + sum over children c of T_c^T S_c^-1 T_c        S = delta + A H^-1 A^T

#include "solvers/backends/sparse/sparse.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "solvers/backends/augmented_backend.hpp"
#include "solvers/backends/effort.hpp"
#include "solvers/backends/sparse/forecast.hpp"
#include "solvers/backends/sparse/handover.hpp"
#include "solvers/backends/sparse/schedule.hpp"

namespace bqbench {
namespace sparse {
namespace {

/// With no delta, a dependent row is regularized where that and the cancellation it causes in the
/// parent cost the same digits; refinement then restores them.
constexpr PivotRule kPlainPivots{.tiny = 1e-11, .floor = 1e-8};

using WorkOf = NodeWork (*)(const Front&);

class SparseBackend final : public AugmentedBackend, public StatesEffort {
 public:
  explicit SparseBackend(BackendOptions options) : options_(std::move(options)) {}

  void analyze(const Tree& tree) override {
    tree_ = &tree;
    sweep_ = Sweep(tree, options_.observer);
    schedule_.reset();
    analysis_.emplace(tree, AnalysisOptions{memory_check(tree.comm()), options_.progress});
    tree.comm().agree([&] {
      schedule_.emplace(tree, *analysis_, kernels_);
      delta_.resize(tree.rows());
    });
    summary_ = summarize(tree, *analysis_);
  }

  void factorize(std::span<const double> d) override {
    std::ranges::fill(delta_, 0.0);
    regularize_bare_rows(d);
    eliminate(d, delta_, kPlainPivots);
  }

  void factorize_regularized(std::span<const double> d, std::span<const double> delta) override {
    if (lacks_delta_in_bare_row(delta)) {
      std::ranges::copy(delta, delta_.begin());
      regularize_bare_rows(d);
      delta = delta_;
    }
    eliminate(d, delta, kLeastRepair);
  }

  void solve(std::span<const double> b, std::span<double> dy) override {
    substitute({.g = b.data(), .dy = dy.data()});
  }

  void solve_augmented(std::span<const double> f, std::span<const double> g, std::span<double> dx,
                       std::span<double> dy) override {
    substitute({d_, f.data(), g.data(), dx.data(), dy.data()});
  }

  [[nodiscard]] std::string settings() const override {
    return fmt::format("{}up to {} lanes, {}", summary_, kernels_.back().lanes,
                       kernels_.back().target);
  }

  [[nodiscard]] Effort effort() const override {
    return effort_of_nodes(*tree_, [&](const Node& node) {
      return Effort{static_cast<double>(front_of(node).factor_entries()), front_of(node).flops};
    });
  }

 private:
  [[nodiscard]] const Front& front_of(const Node& node) const {
    return analysis_->front(static_cast<int>(&node - tree_->nodes().data()));
  }

  [[nodiscard]] bool lacks_delta_in_bare_row(std::span<const double> delta) const {
    for (const Node& node : tree_->nodes()) {
      for (const int row : front_of(node).bare_rows) {
        if (delta[node.row_offset + row] == 0) return true;
      }
    }
    return false;
  }

  /// A bare row with no delta has no pivot of its own, nor a diagonal in S to measure one by. So it
  /// gets `floor` times its diagonal in A D A^T.
  void regularize_bare_rows(std::span<const double> d) {
    for (const Node& node : tree_->nodes()) {
      const Front& front = front_of(node);
      if (front.bare_rows.empty()) continue;
      diagonal_.assign(node.rows(), 0);
      const auto add = [&](const Block& block, const Node& owner) {
        block.for_each([&](int row, int column, double value) {
          diagonal_[row] += value * value * d[owner.column_offset + column];
        });
      };
      add(node.a, node);
      if (node.parent >= 0) add(node.t, tree_->node(node.parent));
      for (const int row : front.bare_rows) {
        double& delta = delta_[node.row_offset + row];
        if (delta == 0) delta = kPlainPivots.floor * diagonal_[row];
      }
    }
  }

  void eliminate(std::span<const double> d, std::span<const double> delta, PivotRule rule) {
    d_ = d.data();
    const Workspace& room = schedule_->workspace();
    sum_upwards(schedule_->hessians(), room.schur, &Route::schur, factorize_work,
                [&](const Group& group, const Batch& batch) {
                  const auto failed = group.kernels.factorize(batch, room, d_, delta.data(), rule);
                  for (int lane = 0; failed >> lane != 0; ++lane) {
                    if ((failed >> lane) % 2 == 0) continue;
                    sweep_.note_breakdown(tree_->node(group.seat(batch, lane).node));
                  }
                });
    sweep_.throw_if_broken("L D L^T met a pivot that is zero or not finite");
  }

  void substitute(const Unknowns& unknowns) {
    const Workspace& room = schedule_->workspace();
    sum_upwards(schedule_->coupled(), room.links, &Route::links, substitution_work,
                [&](const Group& group, const Batch& batch) {
                  group.kernels.solve_up(batch, room, unknowns);
                });
    // Backwards, since the last batches are still in the cache.
    sweep_.down([&](const Wave& wave) {
      state_work(wave, substitution_work);
      for (const Group& group : schedule_->groups(wave)) {
        for (auto batch = group.batches.rbegin(); batch != group.batches.rend(); ++batch) {
          handover_.fetch(group, *batch, schedule_->coupled(), room.links);
          group.kernels.solve_down(*batch, room, unknowns);
        }
      }
    });
  }

  /// Runs `kernel` on every batch from the leaves up. It adds to `terms`, whose lanes are moved
  /// into the parents' `sums` at the end of each run of siblings.
  template <class Kernel>
  void sum_upwards(NodeArray& sums, double* terms, Places Route::*places, WorkOf work,
                   Kernel kernel) {
    sums.clear();
    sweep_.up([&](const Wave& wave, const Team& team) { team.sum(sums.of(wave)); },
              [&](const Wave& wave) {
                state_work(wave, work);
                for (const Group& group : schedule_->groups(wave)) {
                  const Route& route = *group.seats.front().route;
                  std::fill_n(terms, (route.*places).terms * group.kernels.lanes, 0.0);
                  for (const Batch& batch : group.batches) {
                    kernel(group, batch);
                    handover_.give(group, batch, terms, places, sums);
                  }
                }
              });
  }

  void state_work(const Wave& wave, WorkOf work) const {
    sweep_.state_work(wave, [&](const Node& node) { return work(front_of(node)); });
  }

  BackendOptions options_;
  KernelSet kernels_ = best_kernels();
  const Tree* tree_ = nullptr;
  Sweep sweep_;
  std::optional<Analysis> analysis_;
  std::optional<Schedule> schedule_;
  Handover handover_;
  std::string summary_;
  std::vector<double> delta_;
  std::vector<double> diagonal_;
  const double* d_ = nullptr;
};

}  // namespace
}  // namespace sparse

BackendInfo bq_sparse_backend() {
  return {.name = "bq-sparse",
          .summary = "BQ on sparse blocks, one node to a SIMD lane",
          .create =
              [](const BackendOptions& options) {
                return std::make_unique<sparse::SparseBackend>(options);
              },
          .cost = sparse::cost_before_analysis,
          .distributed = true};
}

}  // namespace bqbench
