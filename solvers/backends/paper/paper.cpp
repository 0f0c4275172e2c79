// The procedures of Pflug, Halada and Lucka, "Parallel implementation of Birge and Qi method for
// three-stage stochastic programs using IPM". Numbers in brackets are its equations.
//
// Each procedure runs on all of a rank's two-stage problems at once, so that the ranks which share
// several of them exchange one message and not one for each.

#include "solvers/backends/paper/paper.hpp"

#include <algorithm>
#include <optional>

#include "solvers/backends/paper/factors.hpp"
#include "solvers/backends/paper/work.hpp"
#include "solvers/linalg/lapack.hpp"
#include "solvers/model/vectors.hpp"

namespace bqbench {
namespace {

class PaperBackend final : public Backend, public StatesEffort {
 public:
  explicit PaperBackend(const BackendOptions& options) : observer_(options.observer) {}

  void analyze(const Tree& tree) override {
    if (tree.stages() > 3 || tree.has_linking_rows()) bq_mpi_backend().require(tree);
    tree_ = tree.with_blocks([](const Node& node) {
      return NodeBlocks{node.a.to_dense(), node.t.to_dense()};
    });
    sweep_ = Sweep(*tree_, observer_);
    factors_.emplace(*tree_);
    q1_.resize(tree.columns());
    int most_rows = 0;
    for (const Node& node : tree.nodes()) most_rows = std::max(most_rows, node.rows());
    s_.resize(most_rows);
    p_hat_.resize(most_rows);
  }

  void factorize(std::span<const double> d) override {
    factors_->clear();
    sweep_.up([&](const Wave& wave, const Team& team) { factors_->combine(wave, team); },
              [&](const Wave& wave) {
                for (int i = wave.first; i < wave.last; ++i) {
                  const bool done = paper::is_head(tree_->node(i))
                                        ? factors_->factorize_head(i, d)
                                        : factors_->factorize_scenario(i, d);
                  if (!done) sweep_.note_breakdown(tree_->node(i));
                }
                sweep_.state_work(wave, paper::factorize_work);
              });
    sweep_.throw_if_broken("Cholesky met a pivot that is not positive");
  }

  // (62). The vector holds b at first, then p, and at last dy = p - s.
  void solve(std::span<const double> b, std::span<double> dy) override {
    std::ranges::copy(b, dy.begin());
    std::ranges::fill(q1_, 0.0);
    if (tree_->stages() < 3) return finddy(0, dy);
    finddy(1, dy);     // Step 1: (23), that is (26)-(29)
    bind_root(dy);     // Step 2: (24), that is (30) and (44)-(46), then (49)
    finddysparse(dy);  // Steps 3 and 4: (25), that is (47)-(61)
  }

  [[nodiscard]] Effort effort() const override {
    return effort_of_nodes(*tree_, paper::factorize_effort);
  }

 private:
  /// Finddy, (14)-(16), on the two-stage problems whose heads are at depth `top`.
  void finddy(int top, std::span<double> dy) {
    sweep_.up([&](const Wave& wave, const Team& team) { sum_v1(wave, team); },
              [&](const Wave& wave) {
                for (int i = wave.first; i < wave.last; ++i) {
                  const Node& node = tree_->node(i);
                  double* p = dy.data() + node.row_offset;
                  if (paper::is_head(node)) {
                    solve_head(i, p);  // (15), and the first block row of (16)
                  } else {
                    factors_->solve_scenario(i, p);  // (14)
                    if (node.depth > top) node.t.add_transposed_product(p, q1(node.parent));
                  }
                }
                sweep_.state_work(wave,
                                  [&](const Node& node) { return paper::up_work(node, top); });
              },
              top);
    sweep_.down(
        [&](const Wave& wave) {
          for (int i = wave.first; i < wave.last; ++i) correct_scenario(i, -1, dy);  // (16)
          sweep_.state_work(wave, paper::down_work);
        },
        top + 1);
  }

  /// Updy at the root of a three-stage problem.
  void bind_root(std::span<double> dy) {
    sweep_.down([&](const Wave& wave) {
      if (wave.depth != 1) return;
      for (const Node& node : tree_->nodes(wave)) {
        if (node.owned) node.t.add_transposed_product(dy.data() + node.row_offset, q1(0));  // (30)
      }
      sweep_.state_work(wave, paper::link_work);
    });
    const Wave& root = tree_->waves().front();
    sweep_.communicate(root, [&](const Wave& wave, const Team& team) { sum_v1(wave, team); });
    sweep_.compute(root, [&](const Wave& /*root*/) {
      solve_head(0, dy.data());
      sweep_.state_work(root, paper::head_work);
    });
  }

  /// Finddysparse: solves (50), whose right-hand side is zero below the head (56). So no scenario
  /// is visited on the way up, and no message is sent.
  void finddysparse(std::span<double> dy) {
    sweep_.down(
        [&](const Wave& wave) {
          for (int i = wave.first; i < wave.last; ++i) {
            const Node& node = tree_->node(i);
            if (!paper::is_head(node)) {
              // (60), (61): s = -s^. A scenario straight under the root is a block of (50) itself.
              correct_scenario(i, node.depth == 2 ? 1 : -1, dy);
              continue;
            }
            lapack::gemv(lapack::Op::plain, 1, view(node.t), q1(0), 0, p_hat_.data());  // (55)
            std::fill_n(q1(i), node.columns(), 0.0);
            solve_head(i, p_hat_.data());  // (57), (59), (61)
            for (int r = 0; r < node.rows(); ++r) dy[node.row_offset + r] -= p_hat_[r];
          }
          sweep_.state_work(wave, paper::down_work);
        },
        1);
  }

  /// Takes the sum of T_i^T p_i in `q1(index)` and leaves q_1 there. Replaces p_0 by p_0 - s_0.
  void solve_head(int index, double* p0) {
    const Node& node = tree_->node(index);
    node.a.add_transposed_product(p0, q1(index));          // v^_1
    for (int r = 0; r < node.rows(); ++r) s_[r] = -p0[r];  // v^_2
    factors_->updy(index, q1(index), s_.data());
    node.a.add_product(q1(index), s_.data());  // s_0 = A_0 q_1 + q_2
    for (int r = 0; r < node.rows(); ++r) p0[r] -= s_[r];
  }

  /// dy_i += sign R_i^-1 T_i q_1
  void correct_scenario(int index, double sign, std::span<double> dy) {
    const Node& node = tree_->node(index);
    lapack::gemv(lapack::Op::plain, sign, view(node.t), q1(node.parent), 0, s_.data());
    factors_->solve_scenario(index, s_.data());
    for (int r = 0; r < node.rows(); ++r) dy[node.row_offset + r] += s_[r];
  }

  void sum_v1(const Wave& wave, const Team& team) {
    team.sum(part(q1_, tree_->nodes(wave), Axis::columns));
  }

  double* q1(int index) { return q1_.data() + tree_->node(index).column_offset; }

  ActivityObserver* observer_;
  std::optional<Tree> tree_;  // with dense blocks
  Sweep sweep_;
  std::optional<paper::Factors> factors_;
  std::vector<double> q1_;  // v^_1 of each head until Updy turns it into q_1
  std::vector<double> s_;
  std::vector<double> p_hat_;
};

std::unique_ptr<Backend> create_paper_backend(const BackendOptions& options) {
  return std::make_unique<PaperBackend>(options);
}

}  // namespace

BackendInfo bq_serial_backend() {
  return {.name = "bq-serial",
          .summary = "the paper's method on LAPACK",
          .create = create_paper_backend,
          .max_stages = 3,
          .family = "bq"};
}

BackendInfo bq_mpi_backend() {
  return {.name = "bq-mpi",
          .summary = "the paper's method with both levels of parallelism",
          .create = create_paper_backend,
          .distributed = true,
          .max_stages = 3,
          .family = "bq"};
}

}  // namespace bqbench
