#include "solvers/backends/rivals/shared/help.hpp"

#include <algorithm>
#include <numeric>

#include "solvers/backends/rivals/shared/iterative_peer.hpp"
#include "solvers/model/errors.hpp"
#include "solvers/model/vectors.hpp"

namespace bqbench {
namespace {

/// [block I 0], where I has `ones` columns and 0 has `zeros`.
Block widened(const Block& block, int ones, int zeros) {
  Pattern pattern{block.rows(), block.columns() + ones + zeros, {}, {}};
  pattern.column_start.resize(pattern.columns + 1);
  std::vector<double> values;
  const auto add = [&](int row, int column, double value) {
    ++pattern.column_start[column + 1];
    pattern.row_index.push_back(row);
    values.push_back(value);
  };
  block.for_each(add);
  for (int i = 0; i < ones; ++i) add(i, block.columns() + i, 1);
  std::partial_sum(pattern.column_start.begin(), pattern.column_start.end(),
                   pattern.column_start.begin());
  return Block::sparse(std::make_shared<const Pattern>(std::move(pattern)), values);
}

/// Any back-end can factorize A D A^T + S, since that is [A I] diag(D, S) [A I]^T.
class Helped final : public IterativePeer {
 public:
  // The first shift and the most iterations are those of schur, which is the nearest to BQ.
  explicit Helped(std::unique_ptr<Backend> inner)
      : IterativePeer(1e-10, 50), inner_(std::move(inner)) {}

 private:
  void prepare() override {
    wide_ = std::make_unique<Tree>(tree().with_blocks([&](const Node& node) {
      const int parent_rows = node.parent < 0 ? 0 : tree().node(node.parent).rows();
      return NodeBlocks{widened(node.a, node.rows(), 0), widened(node.t, 0, parent_rows)};
    }));
    weights_.resize(wide_->columns());
    inner_->analyze(*wide_);
  }

  std::optional<int> factorize_shifted(std::span<const double> d,
                                       std::span<const double> shifts) override {
    auto to = weights_.begin();
    for (const Node& node : tree().nodes()) {
      to = std::ranges::copy(part(d, node, Axis::columns), to).out;
      to = std::ranges::copy(part(shifts, node, Axis::rows), to).out;
    }
    try {
      inner_->factorize(weights_);
    } catch (const Breakdown& breakdown) {
      return breakdown.node();
    }
    return std::nullopt;
  }

  void precondition(std::span<const double> residual, std::span<double> result) override {
    inner_->solve(residual, result);
  }

  [[nodiscard]] std::string factor_settings() const override { return inner_->settings(); }
  [[nodiscard]] Effort factor_effort() const override { return {}; }

  std::unique_ptr<Tree> wide_;
  std::vector<double> weights_;
  std::unique_ptr<Backend> inner_;
};

}  // namespace

std::unique_ptr<Backend> without_help(std::unique_ptr<Backend> backend) {
  if (auto* helping = dynamic_cast<HelpsItself*>(backend.get())) helping->withhold_help();
  return backend;
}

std::unique_ptr<Backend> with_help(std::unique_ptr<Backend> backend) {
  if (dynamic_cast<IterativePeer*>(backend.get()) != nullptr) return backend;
  return std::make_unique<Helped>(without_help(std::move(backend)));
}

}  // namespace bqbench
