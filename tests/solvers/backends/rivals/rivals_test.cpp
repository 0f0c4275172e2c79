#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "generators/random/random_instance.hpp"
#include "generators/random/stream.hpp"
#include "solvers/backends/augmented_backend.hpp"
#include "solvers/backends/effort.hpp"
#include "solvers/backends/registry.hpp"
#include "solvers/model/errors.hpp"
#include "solvers/model/normal_matrix.hpp"
#include "solvers/model/vectors.hpp"
#include "tests/support/world.hpp"

namespace bqbench {
namespace {

class ParallelPeer : public testing::TestWithParam<std::string> {
 protected:
  void SetUp() override {
    const Registry registry = builtin_backends();
    if (std::ranges::count(registry.missing(), GetParam(), &Registry::Missing::name) > 0) {
      GTEST_SKIP() << GetParam() << " is not in this build";
    }
    const BackendInfo& info = registry.find(GetParam());
    backend_ = info.create({});
    if (info.distributed) comm_ = world();
  }

  [[nodiscard]] Tree dense_tree() const {
    return random_tree(regular_shape(4, 6, std::vector{2, 5}), 1, comm_);
  }

  /// In every node, row 2 repeats row 1, row 3 is empty, and row 0 has entries in T alone.
  [[nodiscard]] Tree dependent_tree() const {
    const auto thin = [](const Block& dense, int first_row) {
      Pattern pattern{dense.rows(), dense.columns(), {0}, {}};
      std::vector<double> values;
      for (int j = 0; j < dense.columns(); ++j) {
        for (int i = first_row; i < 3; ++i) {
          pattern.row_index.push_back(i);
          values.push_back(dense.values()[std::min(i, 1) + j * dense.rows()]);
        }
        pattern.column_start.push_back(static_cast<int>(values.size()));
      }
      return Block::sparse(std::make_shared<const Pattern>(pattern), values);
    };
    return dense_tree().with_blocks([&](const Node& node) {
      return NodeBlocks{thin(node.a, 1), thin(node.t, 0)};
    });
  }

  std::unique_ptr<Backend> backend_;
  Communicator comm_;
};

using ParallelAugmentedPeer = ParallelPeer;
using ParallelShiftingPeer = ParallelPeer;
using Strategy = ParallelPeer;

TEST_P(ParallelPeer, ABreakdownNamesTheNode) {
  Instance instance = random_instance(dense_tree(), 1);
  for (const Node& node : instance.tree.nodes()) {
    if (node.id == 7) instance.d[node.column_offset] = std::nan("");
  }
  backend_->analyze(instance.tree);
  try {
    backend_->factorize(instance.d);
    ADD_FAILURE() << "no breakdown";
  } catch (const Breakdown& breakdown) {
    EXPECT_EQ(breakdown.node(), 7);
  }
}

TEST(PeerCost, OnlyTheNormalEquationsGrowFasterThanTheTree) {
  const Registry registry = builtin_backends();
  for (const BackendInfo& info : registry.all()) {
    const auto flops = [&](int k) {
      return info.cost(stage_sizes(regular_shape(50, 70, std::vector{k}))).flops;
    };
    if (info.name == "cholmod") {
      EXPECT_GT(flops(1000), std::pow(50 * 1000, 3) / 3);
    } else if (info.name == "cholmod-kkt" || info.name == "mumps") {
      EXPECT_NEAR(flops(1000) / flops(100), 10, 0.5);
    }
  }
}

TEST_P(ParallelShiftingPeer, SolvesAConsistentSystemWithDependentRows) {
  const Tree sparse = dependent_tree();
  const Tree dense = sparse.with_blocks([](const Node& node) {
    return NodeBlocks{node.a.to_dense(), node.t.to_dense()};
  });
  for (const Tree& tree : {sparse, dense}) {
    const Instance instance = random_instance(tree, 1);
    NormalMatrix matrix(instance.tree, instance.d);
    std::vector<double> b(tree.rows());
    std::vector<double> dy(tree.rows());
    std::vector<double> residual(tree.rows());
    matrix.multiply(instance.b, b);
    backend_ = builtin_backends().find(GetParam()).create({});
    backend_->analyze(instance.tree);
    backend_->factorize(instance.d);
    backend_->solve(b, dy);
    EXPECT_LT(matrix.backward_error(b, dy, residual), 1e-13);
  }
}

TEST_P(ParallelAugmentedPeer, SolvesTheRegularizedSystem) {
  constexpr double kDelta = 1e-3;
  auto& backend = dynamic_cast<AugmentedBackend&>(*backend_);
  const auto ones = [](int rows, int columns) {
    return Block::dense(rows, columns, std::vector(std::size_t{1} * rows * columns, 1.0));
  };
  const auto blocks = [&](int id) {
    return id == 0 ? NodeBlocks{ones(1, 0), {}} : NodeBlocks{ones(1, 2), ones(1, 0), ones(1, 2)};
  };
  const Tree no_linking_columns({{-1, 0}, {1, 1}, {0, 2}}, blocks, comm_);  // some ranks have none
  for (const Tree& tree : {dense_tree(), dependent_tree(), no_linking_columns}) {
    const Instance instance = random_instance(tree, 1);
    const std::vector<double> f = random_instance(tree, 2).d;
    std::vector<double> dx(tree.columns());
    std::vector<double> dy(tree.rows());
    backend.analyze(tree);
    backend.factorize_regularized(instance.d, std::vector(tree.rows(), kDelta));
    backend.solve_augmented(f, instance.b, dx, dy);

    std::vector<double> top(dx.size());
    std::vector<double> bottom(dy.size());
    multiply_transposed(tree, dy, top);
    multiply(tree, dx, bottom);
    for (std::size_t j = 0; j < dx.size(); ++j) top[j] -= dx[j] / instance.d[j] + f[j];
    for (std::size_t i = 0; i < dy.size(); ++i) bottom[i] += kDelta * dy[i] - instance.b[i];
    EXPECT_LT(max_norm(tree, top), 1e-10);
    EXPECT_LT(max_norm(tree, bottom), 1e-10);
  }
}

// Conjugate gradients would hide a wrong factor, but for the number of their iterations.
TEST_P(Strategy, SolvesRandomStructuresInTheIterationsThatItsTheoryAllows) {
  for (std::uint64_t seed = 1; seed <= 30; ++seed) {
    SCOPED_TRACE(seed);
    RandomStream random(seed, 0, 99);
    const int rows = random.integer(1, 30);
    const TreeShape shape = seed % 3 == 0
                                ? ragged_shape(3, 3, rows, seed)
                                : regular_shape(rows, 2 * rows + 20, std::vector<int>(seed % 4, 2));
    const Structure structure{std::array{1.0, 0.4, 0.08}[random.integer(0, 2)],
                              random.integer(0, 60)};
    Instance instance = random_instance(structured_tree(shape, structure, seed), seed);
    const auto backend = builtin_backends().find(GetParam()).create({});
    backend->analyze(instance.tree);
    for (const double root_weight : {1.0, 1e-4}) {
      for (double& d : part(instance.d, instance.tree.node(0), Axis::columns)) d *= root_weight;
      std::vector<double> dy(instance.b.size());
      std::vector<double> residual(dy.size());
      backend->factorize(instance.d);
      backend->solve(instance.b, dy);
      EXPECT_LT(NormalMatrix(instance.tree, instance.d).backward_error(instance.b, dy, residual),
                1e-13);
      const int iterations = dynamic_cast<StatesEffort&>(*backend).effort().iterations;
      EXPECT_EQ(iterations == 0, GetParam() == "split");
      if (GetParam() != "pcg" || shape.size() == 1) {
        EXPECT_LE(iterations, 5);
      }
    }
  }
}

TEST_P(Strategy, SaysSoIfItCannotConverge) {
  const Instance instance = random_instance(dependent_tree(), 1);
  std::vector<double> b(instance.b.size());
  b[3] = 1;  // in an empty row
  std::vector<double> dy(b.size());
  backend_->analyze(instance.tree);
  backend_->factorize(instance.d);
  EXPECT_THROW(backend_->solve(b, dy), NoConvergence);
}

// On one dense m x n block, the factor is one triangle: of the rows, of the columns, or of both.
TEST_P(ParallelPeer, StatesTheSizeOfItsFactor) {
  constexpr double kRows = 20;
  constexpr double kColumns = 30;
  const Instance instance =
      random_instance(random_tree(regular_shape(kRows, kColumns, {}), 1, comm_), 1);
  backend_->analyze(instance.tree);
  backend_->factorize(instance.d);
  const Effort effort = dynamic_cast<StatesEffort&>(*backend_).effort();
  const bool augmented = dynamic_cast<AugmentedBackend*>(backend_.get()) != nullptr;
  const double order = GetParam() == "dual" ? kColumns : kRows;
  const double entries = triangle_entries(order) + (augmented ? kColumns * (kRows + 1) : 0);
  const double flops = order * order * (order / 3 + (GetParam() == "dual" ? 0 : kColumns));
  const double padding = GetParam() == "mumps" ? 3 : 1;  // it merges the fronts into one
  EXPECT_GE(effort.factor_nonzeros, entries);
  EXPECT_LE(effort.factor_nonzeros, padding * entries);
  EXPECT_GE(effort.factor_flops, flops);
  EXPECT_LE(effort.factor_flops, 1.15 * padding * flops);
}

INSTANTIATE_TEST_SUITE_P(, ParallelPeer,
                         testing::Values("cholmod", "cholmod-kkt", "mumps", "split", "schur",
                                         "dual", "pcg"));
INSTANTIATE_TEST_SUITE_P(, ParallelShiftingPeer,
                         testing::Values("cholmod-kkt", "mumps", "split", "schur", "dual", "pcg"));
INSTANTIATE_TEST_SUITE_P(, Strategy, testing::Values("split", "schur", "dual", "pcg"));
INSTANTIATE_TEST_SUITE_P(, ParallelAugmentedPeer, testing::Values("cholmod-kkt", "mumps"));

}  // namespace
}  // namespace bqbench
