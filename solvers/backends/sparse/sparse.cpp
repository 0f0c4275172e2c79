// BQ as a block L D L^T of the augmented system [-D^-1 A^T; A delta], from the leaves to the root.
// A node eliminates its columns and its rows (see `Outline` and `Front`), which leaves
// -T^T S^-1 T to be added to its parent's -H, with
//
//   H = D^-1 + sum over children c of T_c^T S_c^-1 T_c        S = delta + A H^-1 A^T
//
// A linking row is one more unknown of the parent that the child's front borders, through U. So it
// adds a row and a column to the child's Schur complement, and the system stays quasi-definite.

#include "solvers/backends/sparse/sparse.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>
#include <utility>

#include "solvers/backends/augmented_backend.hpp"
#include "solvers/backends/effort.hpp"
#include "solvers/backends/sparse/forecast.hpp"
#include "solvers/backends/sparse/numeric/fan_in.hpp"
#include "solvers/backends/sparse/numeric/parent_exchange.hpp"
#include "solvers/backends/sparse/numeric/schedule.hpp"
#include "solvers/backends/sparse/numeric/work.hpp"
#include "solvers/model/normal_matrix.hpp"

namespace bqbench {
namespace sparse {
namespace {

/// With no delta, a dependent row is regularized where that and the cancellation it causes in the
/// parent cost the same digits; refinement then restores them.
constexpr PivotRule kPlainPivots{.tiny = 1e-11, .floor = 1e-8};

class SparseBackend final : public AugmentedBackend, public StatesEffort {
 public:
  SparseBackend(BackendOptions options, bool always_deal)
      : options_(std::move(options)), always_deal_(always_deal) {}

  void analyze(const Tree& tree) override {
    tree_ = &tree;
    sweep_ = Sweep(tree, options_.observer);
    schedule_.reset();
    analysis_.emplace(tree,
                      AnalysisOptions{memory_check(tree.comm()), options_.progress, always_deal_});
    counter_ = WorkCounter(options_.observer, tree, *analysis_);
    set_ = common_instruction_set(tree.comm());
    panel_kernels_ = panel_kernels_for(set_);
    tree.comm().agree([&] {
      schedule_.emplace(tree, *analysis_, kernels_for(set_));
      delta_.resize(tree.rows());
      bare_rows_.clear();
      for (const Node& node : tree.nodes()) {
        for (const int row : front_of(node).bare_rows) bare_rows_.push_back(node.row_offset + row);
      }
    });
    ranks_share_diagonal_ =
        tree.has_linking_rows() && tree.comm().max(bare_rows_.empty() ? 0 : 1) > 0;
    summary_ = summarize(tree, *analysis_);
  }

  void factorize(std::span<const double> d) override {
    std::ranges::fill(delta_, 0.0);
    eliminate(d, with_bare_rows(d, delta_), kPlainPivots);
  }

  void factorize_regularized(std::span<const double> d, std::span<const double> delta) override {
    eliminate(d, with_bare_rows(d, delta), kLeastRepair);
  }

  void solve(std::span<const double> b, std::span<double> dy) override {
    substitute({.g = b.data(), .dy = dy.data()});
  }

  void solve_augmented(std::span<const double> f, std::span<const double> g, std::span<double> dx,
                       std::span<double> dy) override {
    substitute({d_, f.data(), g.data(), dx.data(), dy.data()});
  }

  [[nodiscard]] std::string settings() const override {
    return fmt::format("{}up to {} lanes, {}", summary_, set_.lanes, set_.name);
  }

  [[nodiscard]] Effort effort() const override {
    return effort_of_nodes(*tree_, [&](const Node& node) {
      return Effort{static_cast<double>(front_of(node).panels.factor_entries),
                    front_of(node).flops};
    });
  }

 private:
  [[nodiscard]] const Front& front_of(const Node& node) const {
    return analysis_->front(static_cast<int>(&node - tree_->nodes().data()));
  }

  /// A bare row with no delta has no pivot of its own, nor a diagonal in S to measure one by. So it
  /// gets `floor` times its diagonal in A D A^T.
  std::span<const double> with_bare_rows(std::span<const double> d, std::span<const double> delta) {
    bool lacks = std::ranges::any_of(bare_rows_, [&](std::size_t i) { return delta[i] == 0; });
    if (ranks_share_diagonal_) lacks = tree_->comm().max(lacks ? 1 : 0) > 0;
    if (!lacks) return delta;
    if (delta.data() != delta_.data()) std::ranges::copy(delta, delta_.begin());
    diagonal_.resize(tree_->rows());
    normal_diagonal(*tree_, d, diagonal_);
    for (const std::size_t i : bare_rows_) {
      if (delta_[i] == 0) delta_[i] = kPlainPivots.floor * diagonal_[i];
    }
    return delta_;
  }

  void eliminate(std::span<const double> d, std::span<const double> delta, PivotRule rule) {
    d_ = d.data();
    const Workspace& room = schedule_->workspace();
    const auto factorize_batch = [&](const Wave& wave, const Group& group, const Batch& batch) {
      const std::uint32_t failed =
          batch.front->deal ? !fan_in(wave, batch).factorize(d_, delta.data(), rule)
                            : group.kernels.factorize(batch, room, d_, delta.data(), rule);
      for (int lane = 0; failed >> lane != 0; ++lane) {
        if ((failed >> lane) % 2 == 0) continue;
        sweep_.note_breakdown(tree_->node(group.occupant(batch, lane).node));
      }
    };
    sum_upwards(schedule_->hessians(), room.schur, &Route::schur, factorize_work, factorize_batch);
    sweep_.throw_if_broken("L D L^T met a pivot that is zero or not finite");
  }

  void substitute(const SolveVectors& vectors) {
    const Workspace& room = schedule_->workspace();
    const auto work = [&](const Front& front) { return solve_work(front, vectors.f != nullptr); };
    sum_upwards(schedule_->coupled(), room.links, &Route::links, work,
                [&](const Wave& wave, const Group& group, const Batch& batch) {
                  batch.front->deal ? fan_in(wave, batch).solve_up(vectors)
                                    : group.kernels.solve_up(batch, room, vectors);
                });
    // Backwards, since the last batches are still in the cache.
    sweep_.down([&](const Wave& wave) {
      for (const Group& group : schedule_->groups(wave)) {
        state_work(group, work);
        for (auto batch = group.batches.rbegin(); batch != group.batches.rend(); ++batch) {
          exchange_.fetch(group, *batch, schedule_->coupled(), room.links);
          batch->front->deal ? fan_in(wave, *batch).solve_down(vectors)
                             : group.kernels.solve_down(*batch, room, vectors);
        }
      }
    });
  }

  /// Runs `kernel` on every batch from the leaves up. It adds to `terms`, whose lanes are moved
  /// into the parents' `sums` at the end of each run of siblings.
  template <class WorkOf, class Kernel>
  void sum_upwards(NodeArray& sums, double* terms, Places Route::*places, WorkOf work,
                   Kernel kernel) {
    sums.clear();
    sweep_.up([&](const Wave& wave, const Team& team) { team.sum(sums.of(wave)); },
              [&](const Wave& wave) {
                for (const Group& group : schedule_->groups(wave)) {
                  state_work(group, work);
                  const Route& route = *group.occupants.front().route;
                  std::fill_n(terms, (route.*places).terms * group.kernels.lanes, 0.0);
                  for (const Batch& batch : group.batches) {
                    kernel(wave, group, batch);
                    exchange_.give(group, batch, terms, places, sums);
                  }
                }
              });
  }

  [[nodiscard]] FanIn fan_in(const Wave& wave, const Batch& batch) const {
    return {batch, schedule_->workspace(), panel_kernels_, tree_->comm(), sweep_, wave, counter_};
  }

  /// `FanIn` states its own, between its messages.
  template <class WorkOf>
  void state_work(const Group& group, WorkOf work) const {
    const Front& front = *group.batches.front().front;
    if (!front.deal) counter_.state(group.nodes, [&] { return work(front); });
  }

  BackendOptions options_;
  WorkCounter counter_;
  bool always_deal_;
  PanelKernels panel_kernels_{};
  InstructionSet set_ = common_instruction_set();
  const Tree* tree_ = nullptr;
  Sweep sweep_;
  std::optional<Analysis> analysis_;
  std::optional<Schedule> schedule_;
  ParentExchange exchange_;
  std::string summary_;
  std::vector<std::size_t> bare_rows_;
  bool ranks_share_diagonal_ = false;  // so they must all find it, if one has to
  std::vector<double> delta_;
  std::vector<double> diagonal_;
  const double* d_ = nullptr;
};

}  // namespace
}  // namespace sparse

std::unique_ptr<Backend> create_sparse_backend(const BackendOptions& options, bool always_deal) {
  return std::make_unique<sparse::SparseBackend>(options, always_deal);
}

BackendInfo bq_sparse_backend() {
  return {
      .name = "bq-sparse",
      .summary = "BQ on sparse blocks, one node to a SIMD lane",
      .create = [](const BackendOptions& options) { return create_sparse_backend(options, false); },
      .cost = sparse::cost_before_analysis,
      .distributed = true,
      .family = "bq",
      .predict = sparse::predict,
      .extends_precision = true,
      .linking_rows = true};
}

}  // namespace bqbench
