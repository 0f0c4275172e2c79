// Conjugate gradients on M = A D A^T, which is never formed. The preconditioner is M's diagonal
// blocks, T_i D_parent T_i^T + A_i D_i A_i^T.

#include <algorithm>

#include "solvers/backends/rivals/rivals.hpp"
#include "solvers/backends/rivals/shared/common.hpp"
#include "solvers/backends/rivals/shared/iterative_peer.hpp"
#include "solvers/backends/rivals/suitesparse/block_cholesky.hpp"

namespace bqbench {
namespace {

class BlockJacobi final : public IterativePeer {
 public:
  // The shift only keeps a block with dependent rows from being singular.
  BlockJacobi() : IterativePeer(1e-13, 2000) {}

 private:
  /// Without T, the blocks of a two-stage problem differ from M by a matrix of low rank, which
  /// takes few iterations. A little of T keeps them nonsingular. Deeper trees need all of it.
  [[nodiscard]] double share_of_t() const { return tree().stages() == 2 ? 1e-4 : 1; }

  void prepare() override {
    blocks_.emplace(tree(), NodeGrams(tree(), NodeGrams::Of::rows, share_of_t()));
  }

  std::optional<int> factorize_shifted(std::span<const double> d,
                                       std::span<const double> shifts) override {
    return blocks_->factorize(d, shifts);
  }

  void precondition(std::span<const double> residual, std::span<double> result) override {
    std::ranges::copy(residual, result.begin());
    blocks_->solve(result);
  }

  [[nodiscard]] std::string factor_settings() const override {
    return blocks_ ? blocks_->settings() : "";
  }
  [[nodiscard]] Effort factor_effort() const override { return blocks_->effort(); }

  std::optional<BlockCholesky> blocks_;
};

/// The iterations take the time, and run at the speed of memory.
Cost pcg_cost(std::span<const StageSize> stages) {
  constexpr double kUsualIterations = 500;
  Cost cost = augmented_cost(stages, 0.07);
  for (const StageSize& stage : stages) {
    cost.flops += kUsualIterations * stage.nodes * 6 * (stage.nonzeros + 4 * stage.rows);
  }
  return cost;
}

}  // namespace

BackendInfo pcg_backend() {
  return {.name = "pcg",
          .summary = "conjugate gradients, preconditioned by the diagonal blocks",
          .create = [](const BackendOptions&) { return std::make_unique<BlockJacobi>(); },
          .cost = pcg_cost,
          .family = "rival"};
}

}  // namespace bqbench
