// A column of weight d with parts c_1, ..., c_K in K nodes becomes K columns of weight K d, one for
// each part, and K - 1 new rows tie them in a chain: x_q - x_(q+1) = 0. Eliminating those rows from
// the larger normal matrix gives back A D A^T exactly, so with zeros on their right-hand side it
// yields the same dy. In the larger matrix, a node meets only its ties and not its siblings.

#include <algorithm>
#include <functional>
#include <numeric>
#include <utility>

#include "solvers/backends/rivals/rivals.hpp"
#include "solvers/backends/rivals/shared/common.hpp"
#include "solvers/backends/rivals/shared/gram.hpp"
#include "solvers/backends/rivals/shared/iterative_peer.hpp"
#include "solvers/backends/rivals/suitesparse/sparse_cholesky.hpp"

namespace bqbench {
namespace {

class SplitVariables final : public IterativePeer {
 public:
  SplitVariables() : IterativePeer(0, 50) {}

 private:
  /// An entry in the row of a tie: `factor` times the weight of the copies of `column`.
  struct TieEntry {
    std::size_t column;
    double factor;
  };

  /// Calls `visit(row, column, value, starts a part)` for all of A, a column's parts in order.
  template <class Visit>
  void for_each_entry(Visit visit) const {
    for (const Node& node : tree().nodes()) {
      const auto walk = [&](const Block& block, const Node& owner) {
        int last = -1;
        block.for_each([&](int i, int j, double value) {
          visit(node.row_offset + i, owner.column_offset + j, value, std::exchange(last, j) != j);
        });
      };
      walk(node.a, node);
      if (node.parent >= 0) walk(node.t, tree().node(node.parent));
    }
  }

  void prepare() override {
    grams_.emplace(tree(), NodeGrams::Of::rows);
    for (const Node& node : tree().nodes()) {
      grams_->of(node).for_each([&](int i, int j, std::size_t /*place*/) {
        factor_.list(node.row_offset + i, node.row_offset + j);
      });
    }
    copies_.assign(tree().columns(), 0);
    for_each_entry([&](std::size_t /*row*/, std::size_t column, double /*value*/, bool starts) {
      copies_[column] += starts ? 1 : 0;
    });
    list_ties();
    weights_.resize(tree().columns());
    std::vector<int> order = leaves_first();
    factor_.analyze(extended_.size(), order, has_only_dense_blocks(tree()));
  }

  /// From the last node to the first: the ties that follow its parts, and then its rows.
  [[nodiscard]] std::vector<int> leaves_first() const {
    std::vector<int> order(extended_.size());
    std::iota(order.rbegin(), order.rend(), 0);
    std::ranges::stable_sort(order, std::greater(), [&](std::size_t row) {
      return node_with(tree(), Axis::rows, row_near(row)).row_offset;
    });
    return order;
  }

  /// A row of A itself; for a tie, a row of the part that it follows.
  [[nodiscard]] std::size_t row_near(std::size_t row) const {
    return row < tree().rows() ? row : row_before_tie_[row - tree().rows()];
  }

  void list_ties() {
    struct Chain {
      int parts_met = 0;
      std::size_t before = 0;  // the ties on either side of the last part met
      std::size_t after = 0;
    };
    std::vector<Chain> chains(tree().columns());
    std::size_t order = tree().rows();
    for_each_entry([&](std::size_t row, std::size_t column, double value, bool starts) {
      const auto list = [&](std::size_t tie, std::size_t other, double factor) {
        factor_.list(tie, other);
        tie_entries_.push_back({column, factor});
      };
      Chain& chain = chains[column];
      if (starts) chain = {chain.parts_met + 1, chain.after, order};
      const bool has_before = chain.parts_met > 1;
      const bool has_after = chain.parts_met < copies_[column];
      if (starts && has_after) {
        row_before_tie_.push_back(row);
        list(chain.after, order++, 2);
        if (has_before) list(chain.after, chain.before, -1);
      }
      if (has_before) list(chain.before, row, -value);
      if (has_after) list(chain.after, row, value);
    });
    extended_.resize(order);
  }

  std::optional<int> factorize_shifted(std::span<const double> d,
                                       std::span<const double> shifts) override {
    for (std::size_t j = 0; j < d.size(); ++j) weights_[j] = copies_[j] * d[j];
    grams_->set_weights(weights_);
    factor_.clear();
    for (const Node& node : tree().nodes()) {
      grams_->for_each_value(node, [&](double value) { factor_.add(value); });
    }
    for (const TieEntry& entry : tie_entries_) factor_.add(entry.factor * weights_[entry.column]);
    const std::optional<int> row = factor_.factorize(shifts);
    if (!row) return std::nullopt;
    return node_with(tree(), Axis::rows, row_near(*row)).id;
  }

  void precondition(std::span<const double> residual, std::span<double> result) override {
    std::fill(std::ranges::copy(residual, extended_.begin()).out, extended_.end(), 0.0);
    factor_.solve(extended_);
    std::copy_n(extended_.begin(), result.size(), result.begin());
  }

  [[nodiscard]] std::string factor_settings() const override { return factor_.settings(); }

  [[nodiscard]] Effort factor_effort() const override {
    Effort total = factor_.effort();
    total.factor_flops += grams_->flops();
    return total;
  }

  std::optional<NodeGrams> grams_;
  SparseCholesky factor_;
  std::vector<int> copies_;  // of each column
  std::vector<TieEntry> tie_entries_;
  std::vector<std::size_t> row_before_tie_;
  std::vector<double> weights_;
  std::vector<double> extended_;  // A's rows, then the ties
};

Cost split_cost(std::span<const StageSize> stages) {
  return front_cost(stages, [](const StageSize& stage, double links) {
    return FrontSize{stage.rows + links, links};
  });
}

}  // namespace

BackendInfo split_backend() {
  return {.name = "split",
          .summary = "sparse Cholesky with a copy of each linking column for each child",
          .create = [](const BackendOptions&) { return std::make_unique<SplitVariables>(); },
          .cost = split_cost,
          .family = "rival"};
}

}  // namespace bqbench
