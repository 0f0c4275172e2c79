// With U the linking columns of all stages, A D A^T = S + U D_U U^T, and S is block-diagonal. So
//
//     (A D A^T)^-1 = S^-1 - S^-1 U C^-1 U^T S^-1,    C = D_U^-1 + U^T S^-1 U,
//
// with one dense C. S is singular wherever a node has too few columns of its own. It therefore gets
// a small shift, which conjugate gradients take away.

#include <cblas.h>
#include <fmt/format.h>

#include <algorithm>

#include "solvers/backends/node_work.hpp"
#include "solvers/backends/rivals/rivals.hpp"
#include "solvers/backends/rivals/shared/common.hpp"
#include "solvers/backends/rivals/shared/iterative_peer.hpp"
#include "solvers/backends/rivals/suitesparse/block_cholesky.hpp"
#include "solvers/linalg/lapack.hpp"
#include "solvers/model/errors.hpp"
#include "solvers/model/limits.hpp"

namespace bqbench {
namespace {

/// CHOLMOD solves for this many of a stage's columns of U at once.
constexpr int kColumnsPerSolve = 16;

class SchurComplement final : public IterativePeer {
 public:
  // A shift of s changes the matrix by s, and loses epsilon / s to rounding.
  SchurComplement() : IterativePeer(1e-10, 50) {}

 private:
  /// The columns of U in a node's rows are two runs of C's: its parent's links, then its own.
  struct Links {
    int parent_first = 0;
    int parent_count = 0;
    int first = 0;
    int count = 0;

    [[nodiscard]] int size() const { return parent_count + count; }
    [[nodiscard]] int in_c(int q) const {
      return q < parent_count ? parent_first + q : first + (q - parent_count);
    }
  };

  [[nodiscard]] const Links& links(const Node& node) const {
    return links_[&node - tree().nodes().data()];
  }

  /// Calls `visit(row, q, value)` for a node's part of U, where q counts the node's `Links`.
  template <class Visit>
  void for_each_link(const Node& node, Visit visit) const {
    const Links& own = links(node);
    if (node.parent >= 0) {
      const int* place = place_.data() + tree().node(node.parent).column_offset;
      node.t.for_each([&](int i, int j, double t) { visit(i, place[j] - own.parent_first, t); });
    }
    if (own.count == 0) return;
    const int* place = place_.data() + node.column_offset;
    node.a.for_each([&](int i, int j, double a) {
      if (place[j] >= 0) visit(i, own.parent_count + place[j] - own.first, a);
    });
  }

  void prepare() override {
    find_links();
    const std::size_t order = linking_.size();
    const double bytes = sizeof(double) * static_cast<double>(order) * static_cast<double>(order);
    if (const MemoryLimit limit = memory_limit(); bytes > limit.room()) {
      throw InputError(fmt::format("schur's update for {} linking columns needs {}, over {}", order,
                                   format_bytes(bytes), limit.describe()));
    }
    update_.resize(order * order);
    in_c_.resize(order);
    columns_.resize(tree().columns());
    rest_.emplace(tree(), NodeGrams(tree(), NodeGrams::Of::own_block));
  }

  void find_links() {
    place_.assign(tree().columns(), -1);
    for (const Node& node : tree().nodes().subspan(1)) {
      int* place = place_.data() + tree().node(node.parent).column_offset;
      node.t.for_each([&](int /*row*/, int j, double /*value*/) { place[j] = 0; });
    }
    for (const Node& node : tree().nodes()) {
      const Links parent = node.parent < 0 ? Links() : links_[node.parent];
      Links own{parent.first, parent.count, static_cast<int>(linking_.size())};
      for (std::size_t j = node.column_offset; j < node.column_offset + node.columns(); ++j) {
        if (place_[j] < 0) continue;
        place_[j] = own.first + own.count++;
        linking_.push_back(j);
      }
      links_.push_back(own);
    }
  }

  MatrixView update() {
    const int order = static_cast<int>(linking_.size());
    return {update_.data(), order, order};
  }

  std::optional<int> factorize_shifted(std::span<const double> d,
                                       std::span<const double> shifts) override {
    std::ranges::copy(d, columns_.begin());
    for (const std::size_t j : linking_) columns_[j] = 0;
    if (const std::optional<int> failed = rest_->factorize(columns_, shifts)) return failed;
    const MatrixView c = update();
    for (int q = 0; q < c.rows; ++q) {
      std::fill_n(&c(q, q), c.rows - q, 0.0);
      c(q, q) = 1 / d[linking_[q]];
    }
    update_flops_ = dense_work::cholesky(c.rows).flops;
    for (const Wave& stage : tree().waves()) {
      if (SparseCholesky* factor = rest_->sparse(stage)) {
        add_sparse_stage(tree().nodes(stage), *factor);
      } else {
        for (const Node& node : tree().nodes(stage)) add_dense_node(node);
      }
    }
    return lapack::cholesky(c) ? std::nullopt : std::optional(0);
  }

  /// C += V V^T, with V = U^T L^-T.
  void add_dense_node(const Node& node) {
    const Links& own = links(node);
    const int m = node.rows();
    if (m == 0 || own.size() == 0) return;
    panel_.clear();
    panel_.resize(static_cast<std::size_t>(own.size()) * m);
    const MatrixView v(panel_.data(), own.size(), m);
    for_each_link(node, [&](int i, int q, double value) { v(q, i) = value; });
    lapack::solve_from_right(rest_->dense(node), v);
    const MatrixView c = update();
    const auto add_square = [&](int q, int count) {
      if (count == 0) return;
      lapack::syrk(lapack::Op::plain, 1, {&v(q, 0), count, m, v.stride}, 1,
                   {&c(own.in_c(q), own.in_c(q)), count, count, c.stride});
    };
    add_square(0, own.parent_count);
    add_square(own.parent_count, own.count);
    if (own.count > 0 && own.parent_count > 0) {
      cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, own.count, own.parent_count, m, 1,
                  &v(own.parent_count, 0), v.stride, v.data, v.stride, 1,
                  &c(own.first, own.parent_first), c.stride);
    }
    update_flops_ +=
        (dense_work::triangular_solve(m, own.size()) + dense_work::gram(own.size(), m)).flops;
  }

  /// C += U^T (S^-1 U). The blocks are independent, so one vector holds every node's q-th link.
  void add_sparse_stage(std::span<const Node> nodes, SparseCholesky& factor) {
    const std::size_t top = nodes.front().row_offset;
    const int rows = static_cast<int>(nodes.back().row_offset + nodes.back().rows() - top);
    int widest = 0;
    for (const Node& node : nodes) widest = std::max(widest, links(node).size());
    const MatrixView c = update();
    for (int first = 0; first < widest; first += kColumnsPerSolve) {
      const int last = std::min(widest, first + kColumnsPerSolve);
      panel_.clear();
      panel_.resize(static_cast<std::size_t>(rows) * (last - first));
      for (const Node& node : nodes) {
        const MatrixView x(panel_.data() + (node.row_offset - top), node.rows(), last - first,
                           rows);
        for_each_link(node, [&](int i, int q, double value) {
          if (q >= first && q < last) x(i, q - first) = value;
        });
      }
      factor.solve(panel_);
      update_flops_ += 4 * factor.effort().factor_nonzeros * (last - first);
      for (const Node& node : nodes) {
        const MatrixView x(panel_.data() + (node.row_offset - top), node.rows(), last - first,
                           rows);
        const Links& own = links(node);
        std::size_t terms = 0;
        for_each_link(node, [&](int i, int q, double value) {
          for (int r = first; r < std::min(last, q + 1); ++r, ++terms) {
            c(own.in_c(q), own.in_c(r)) += value * x(i, r - first);
          }
        });
        update_flops_ += 2.0 * terms;
      }
    }
  }

  void precondition(std::span<const double> residual, std::span<double> result) override {
    std::ranges::copy(residual, result.begin());
    rest_->solve(result);
    // Calls `use(block, its first row, its first column)` for the blocks that hold a part of U.
    const auto for_each_block = [&](auto use) {
      for (const Node& node : tree().nodes()) {
        if (!node.leaf) use(node.a, node.row_offset, node.column_offset);
        if (node.parent >= 0) use(node.t, node.row_offset, tree().node(node.parent).column_offset);
      }
    };
    std::ranges::fill(columns_, 0.0);
    for_each_block([&](const Block& block, std::size_t row, std::size_t column) {
      block.add_transposed_product(result.data() + row, columns_.data() + column);
    });
    for (std::size_t q = 0; q < linking_.size(); ++q) in_c_[q] = columns_[linking_[q]];
    lapack::solve_cholesky(update(), in_c_.data());
    std::ranges::fill(columns_, 0.0);
    for (std::size_t q = 0; q < linking_.size(); ++q) columns_[linking_[q]] = -in_c_[q];
    std::ranges::copy(residual, result.begin());
    for_each_block([&](const Block& block, std::size_t row, std::size_t column) {
      block.add_product(columns_.data() + column, result.data() + row);
    });
    rest_->solve(result);
  }

  [[nodiscard]] std::string factor_settings() const override {
    return rest_ ? fmt::format("update of order {}, {}", linking_.size(), rest_->settings()) : "";
  }

  [[nodiscard]] Effort factor_effort() const override {
    Effort total = rest_->effort();
    total.factor_nonzeros += triangle_entries(linking_.size());
    total.factor_flops += update_flops_;
    return total;
  }

  std::vector<std::size_t> linking_;  // the columns of U among A's
  std::vector<int> place_;            // of each of A's columns in U; -1 if it does not link
  std::vector<Links> links_;          // by node
  std::optional<BlockCholesky> rest_;
  std::vector<double> update_;  // C
  double update_flops_ = 0;
  std::vector<double> panel_;
  std::vector<double> columns_;
  std::vector<double> in_c_;
};

Cost schur_cost(std::span<const StageSize> stages) {
  Cost cost = front_cost(stages, [](const StageSize& stage, double links) {
    return FrontSize{stage.rows, links};
  });
  double order = 0;
  for (std::size_t s = 1; s < stages.size(); ++s) {
    order += stages[s - 1].nodes * linking_columns(stages[s]);
  }
  cost.flops += cost.share_of_gemm * order * order * order / 3;  // this part runs at full speed
  cost.bytes += sizeof(double) * order * order;
  return cost;
}

}  // namespace

BackendInfo schur_backend() {
  return {.name = "schur",
          .summary = "Cholesky without the linking columns, and one Woodbury update",
          .create = [](const BackendOptions&) { return std::make_unique<SchurComplement>(); },
          .cost = schur_cost,
          .family = "rival"};
}

}  // namespace bqbench
