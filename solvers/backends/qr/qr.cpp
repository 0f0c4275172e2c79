// BQ in square-root form: H = R_H^T R_H and S = R_S^T R_S are never formed. With X_c = R_Sc^-T T_c
// for each child c,
//
//   factorize   [D^-1/2; X_c1; X_c2; ...] = Q_H [R_H; 0]     W = R_H^-T A^T = Q_S R_S
//   up          [h; e] = Q_H^T [0; u_c1; u_c2; ...]          u = R_S^-T b - Q_S^T h
//   down        [*; u_c1; u_c2; ...] = Q_H [-Q_S u; e]       dy = R_S^-1 u
//
// Q_H is a product of small QRs, as in TSQR: one for each panel of siblings, and one for each merge
// of two ranks. W is factorized below a zero triangle, so the order of its rows, whose weights
// differ widely, does not matter. u, e and dy take turns in the same array.

#include "solvers/backends/qr/qr.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "solvers/backends/qr/storage.hpp"
#include "solvers/backends/qr/work.hpp"
#include "solvers/linalg/lapack.hpp"
#include "solvers/model/vectors.hpp"

namespace bqbench {
namespace qr {
namespace {

void clear(Rows matrix) {
  std::fill_n(matrix.data, matrix.size(), 0.0);
}

MatrixView transposed(Rows r) {
  return {r.data, r.columns, r.rows, static_cast<int>(padded(r.columns))};
}

bool invertible(Rows r) {
  for (int k = 0; k < r.rows; ++k) {
    if (!std::isnormal(r.row(k)[k])) return false;
  }
  return true;
}

class QrBackend final : public Backend, public StatesEffort {
 public:
  explicit QrBackend(const BackendOptions& options) : observer_(options.observer) {}

  void analyze(const Tree& tree) override {
    tree_ = &tree;
    sweep_ = Sweep(tree, observer_);
    storage_.emplace(tree);
  }

  void factorize(std::span<const double> d) override {
    for (int i = 0; i < std::ssize(tree_->nodes()); ++i) start_r_h(i, d);
    sweep_.up([&](const Wave& wave, const Team& team) { merge_r_h(wave, team); },
              [&](const Wave& wave) {
                for (const Panel& panel : storage_->wave(wave).panels) factorize_panel(panel, d);
                sweep_.state_work(wave, factorize_work);
              });
    sweep_.throw_if_broken("its block lacks full row rank, or D is not positive and finite");
  }

  void solve(std::span<const double> b, std::span<double> dy) override {
    std::ranges::copy(b, dy.begin());
    for (const Wave& wave : tree_->waves()) std::ranges::fill(storage_->wave(wave).h, 0.0);
    sweep_.up([&](const Wave& wave, const Team& team) { merge_h(wave, team); },
              [&](const Wave& wave) {
                for (const Panel& panel : storage_->wave(wave).panels) solve_up(panel, dy.data());
                sweep_.state_work(wave, solve_work);
              });
    sweep_.down([&](const Wave& wave) {
      const std::vector<Panel>& panels = storage_->wave(wave).panels;
      std::for_each(panels.rbegin(), panels.rend(),
                    [&](const Panel& panel) { solve_down(panel, dy.data()); });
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
  /// R_H = D^-1/2 on the owner, and zero on the other holders.
  void start_r_h(int index, std::span<const double> d) {
    const Node& node = tree_->node(index);
    const Rows r_h = storage_->node(index).r_h;
    clear(r_h);
    if (!node.owned) return;
    for (int j = 0; j < r_h.rows; ++j) r_h.row(j)[j] = 1 / std::sqrt(d[node.column_offset + j]);
  }

  void merge_r_h(const Wave& wave, const Team& team) {
    const WaveFactors& factors = storage_->wave(wave);
    const auto pack = [&] {
      double* end = factors.triangles.data();
      for (const NodeFactors& node : factors.nodes) {
        end = lapack::pack_triangle(transposed(node.r_h), end);
      }
    };
    pack();
    team.reduce(factors.triangles, [&](int step, std::span<const double> received) {
      const double* next = received.data();
      for (std::size_t i = 0; i < factors.nodes.size(); ++i) {
        const Rows r_h = factors.nodes[i].r_h;
        const Rows theirs{storage_->x(), r_h.rows, r_h.columns};
        clear(theirs);
        next = lapack::unpack_triangle(next, transposed(theirs));
        kernels_.absorb(r_h, theirs, factors.merges[step][i], storage_->work());
      }
      pack();
      sweep_.state_work(wave, merge_work);
    });
  }

  void factorize_panel(const Panel& panel, std::span<const double> d) {
    const Rows stack{storage_->x(), panel.q.rows, panel.q.columns};
    clear(stack);
    int top = 0;
    for (int i = panel.first; i < panel.last; ++i) {
      const Node& node = tree_->node(i);
      if (!factorize_s(i, d)) sweep_.note_breakdown(node);
      const Rows x{stack.row(top), node.rows(), stack.columns};
      node.t.for_each([&](int row, int column, double value) { x.row(row)[column] = value; });
      kernels_.divide(storage_->node(i).r_s, x);
      top += node.rows();
    }
    const int parent = tree_->node(panel.first).parent;
    if (parent >= 0) kernels_.absorb(storage_->node(parent).r_h, stack, panel.q, storage_->work());
  }

  [[nodiscard]] bool factorize_s(int index, std::span<const double> d) {
    const Node& node = tree_->node(index);
    const NodeFactors& factors = storage_->node(index);
    const Rows w{storage_->w(), node.columns(), node.rows()};
    clear(w);
    node.a.for_each([&](int row, int column, double value) { w.row(column)[row] = value; });
    if (node.leaf) {
      for (int j = 0; j < w.rows; ++j) {
        const double root = std::sqrt(d[node.column_offset + j]);
        for (int i = 0; i < w.columns; ++i) w.row(j)[i] *= root;
      }
    } else {
      kernels_.divide(factors.r_h, w);
    }
    clear(factors.r_s);
    kernels_.absorb(factors.r_s, w, factors.q_s, storage_->work());
    return node.rows() <= node.columns() && invertible(factors.r_h) && invertible(factors.r_s);
  }

  void solve_up(const Panel& panel, double* vector) {
    for (int i = panel.first; i < panel.last; ++i) {
      const Node& node = tree_->node(i);
      const NodeFactors& factors = storage_->node(i);
      double* u = vector + node.row_offset;
      kernels_.forward(factors.r_s, u, storage_->work());
      if (node.leaf) continue;
      std::fill_n(storage_->top(), node.rows(), 0.0);
      kernels_.fold(factors.q_s, storage_->top(), factors.h, storage_->work());
      for (int r = 0; r < node.rows(); ++r) u[r] -= storage_->top()[r];
    }
    const Node& first = tree_->node(panel.first);
    if (first.parent < 0) return;
    kernels_.fold(panel.q, storage_->node(first.parent).h, vector + first.row_offset,
                  storage_->work());
  }

  void solve_down(const Panel& panel, double* vector) {
    const Node& first = tree_->node(panel.first);
    if (first.parent >= 0) {
      kernels_.unfold(panel.q, storage_->node(first.parent).h, vector + first.row_offset,
                      storage_->work());
    }
    for (int i = panel.first; i < panel.last; ++i) {
      const Node& node = tree_->node(i);
      const NodeFactors& factors = storage_->node(i);
      double* u = vector + node.row_offset;
      if (!node.leaf) {
        for (int r = 0; r < node.rows(); ++r) storage_->top()[r] = -u[r];
        std::fill_n(factors.h, node.columns(), 0.0);
        kernels_.unfold(factors.q_s, storage_->top(), factors.h, storage_->work());
      }
      kernels_.backward(factors.r_s, u, storage_->work());
    }
  }

  void merge_h(const Wave& wave, const Team& team) {
    team.reduce(storage_->wave(wave).h, [&](int step, std::span<const double> received) {
      std::ranges::copy(received, storage_->wave(wave).merged_e.begin() + step * received.size());
      apply_merge(wave, step, kernels_.fold);
    });
  }

  void split_h(const Wave& wave, const Team& team) {
    team.scatter(storage_->wave(wave).h,
                 [&](int step) { return apply_merge(wave, step, kernels_.unfold); });
  }

  /// Applies one merge's Q or Q^T to this rank's h and the peer's, which it returns.
  std::span<double> apply_merge(const Wave& wave, int step, decltype(Kernels::fold) apply) {
    const WaveFactors& factors = storage_->wave(wave);
    const auto peer = factors.merged_e.subspan(step * factors.h.size(), factors.h.size());
    for (std::size_t i = 0; i < factors.nodes.size(); ++i) {
      double* h = factors.nodes[i].h;
      apply(factors.merges[step][i], h, peer.data() + (h - factors.h.data()), storage_->work());
    }
    sweep_.state_work(wave, apply_merge_work);
    return peer;
  }

  ActivityObserver* observer_;
  Kernels kernels_ = best_kernels();
  const Tree* tree_ = nullptr;
  Sweep sweep_;
  std::optional<Storage> storage_;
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

BackendInfo bq_qr_backend() {
  return {
      .name = "bq-qr",
      .summary = "BQ in square-root form, accurate to the last iterate",
      .create =
          [](const BackendOptions& options) { return std::make_unique<qr::QrBackend>(options); },
      .cost = qr::qr_cost,
      .distributed = true};
}

}  // namespace bqbench
