#include "generators/random/random_instance.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "generators/random/stream.hpp"
#include "solvers/linalg/lapack.hpp"
#include "solvers/model/errors.hpp"
#include "solvers/model/vectors.hpp"
#include "tests/support/world.hpp"

namespace bqbench {
namespace {

TEST(ParallelRandomInstance, IsTheSameOnAnyNumberOfRanks) {
  const TreeShape shape = ragged_shape(4, 4, 5, 3);
  const Instance whole = random_instance(random_tree(shape, 7), 7);
  const Instance own = random_instance(random_tree(shape, 7, world()), 7);
  for (const Node& node : own.tree.nodes()) {
    const Node& same = *std::ranges::find(whole.tree.nodes(), node.id, &Node::id);
    EXPECT_TRUE(std::ranges::equal(node.a.values(), same.a.values()));
    EXPECT_TRUE(std::ranges::equal(node.t.values(), same.t.values()));
    EXPECT_TRUE(
        std::ranges::equal(part(own.d, node, Axis::columns), part(whole.d, same, Axis::columns)));
    EXPECT_TRUE(std::ranges::equal(part(own.b, node, Axis::rows), part(whole.b, same, Axis::rows)));
  }
}

void expect_uniform(std::span<const double> values, double low, double high) {
  std::vector<double> sorted(values.begin(), values.end());
  std::ranges::sort(sorted);
  EXPECT_GT(sorted.front(), low);
  EXPECT_LT(sorted.back(), high);
  // Kolmogorov and Smirnov's test at the 0.1% level.
  const auto count = static_cast<double>(sorted.size());
  double distance = 0;
  for (std::size_t i = 0; i < sorted.size(); ++i) {
    distance = std::max(distance, std::abs((sorted[i] - low) / (high - low) - i / count));
  }
  EXPECT_LT(distance, 1.95 / std::sqrt(count));
}

TEST(RandomInstance, EntriesAreUniformInTheStatedRanges) {
  const Instance instance =
      random_instance(random_tree(regular_shape(50, 70, std::vector{40}), 1), 1);
  expect_uniform(instance.tree.node(1).a.values(), -1, 1);
  expect_uniform(instance.tree.node(2).t.values(), -1, 1);
  expect_uniform(instance.d, 0.5, 2.5);
  expect_uniform(instance.b, -1, 1);
}

TEST(RandomInstance, SeedsNodesAndBlocksAllDiffer) {
  std::vector<double> firsts;
  for (std::uint64_t seed = 0; seed < 20; ++seed) {
    const Tree tree = random_tree(regular_shape(1, 1, std::vector{20}), seed);
    for (const Node& node : tree.nodes().subspan(1)) {
      firsts.insert(firsts.end(), {node.a.values()[0], node.t.values()[0]});
    }
  }
  std::ranges::sort(firsts);
  EXPECT_EQ(std::ranges::adjacent_find(firsts), firsts.end());
}

// From `run --block 3x5 --fanout 2x3 --seed 7 --dump` of release 9bd539c.
TEST(RandomInstance, ASeedKeepsItsNumbers) {
  const TreeShape shape = regular_shape(3, 5, std::vector{2, 3});
  for (const Tree& tree : {random_tree(shape, 7), structured_tree(shape, {1, 5}, 7)}) {
    const Instance instance = random_instance(tree, 7);
    EXPECT_EQ(tree.node(0).a.values().front(), -0x1.5e5e5754baec8p-3);
    EXPECT_EQ(tree.node(0).a.values().back(), -0x1.35def7b0a1d32p-1);
    EXPECT_EQ(tree.node(1).t.values().front(), 0x1.f076ca16beb24p-2);
    EXPECT_EQ(tree.node(8).a.values().back(), -0x1.7047afee78d74p-2);
    EXPECT_EQ(tree.node(8).t.values().back(), 0x1.6443bd235047cp-2);
    EXPECT_EQ(instance.d.front(), 0x1.4604123bac735p+0);
    EXPECT_EQ(instance.d.back(), 0x1.e4044b41af96dp+0);
    EXPECT_EQ(instance.b.front(), 0x1.9adcee703bb82p-1);
    EXPECT_EQ(instance.b.back(), 0x1.fd5acc6c688ecp-2);
  }
}

bool has_full_row_rank(const Block& sparse) {
  const Block dense = sparse.to_dense();
  std::vector<double> gram(static_cast<std::size_t>(dense.rows()) * dense.rows());
  const MatrixView square(gram.data(), dense.rows(), dense.rows());
  lapack::syrk(lapack::Op::plain, 1, view(dense), 0, square);
  for (int i = 0; i < square.rows; ++i) square(i, i) -= 1e-8;
  return lapack::cholesky(square);
}

TEST(ParallelStructuredTree, HasTheDensityLinksAndRankAskedForOnAnyNumberOfRanks) {
  for (std::uint64_t seed = 1; seed <= 40; ++seed) {
    SCOPED_TRACE(seed);
    RandomStream random(seed, 0, 99);
    const int m = random.integer(2, 25);
    const int n = m + random.integer(1, 20);
    const double density = std::pow(10, random.uniform(-2.5, -0.2));
    const int links = random.integer(1, n);
    const TreeShape shape = regular_shape(m, n, std::vector{2, 3});
    const Tree whole = structured_tree(shape, {density, links}, seed);
    const Tree own = structured_tree(shape, {density, links}, seed, world());
    for (const Node& node : own.nodes()) {
      const Node& same = whole.node(node.id);
      EXPECT_EQ(*node.a.pattern(), *same.a.pattern());
      EXPECT_TRUE(std::ranges::equal(node.a.values(), same.a.values()));
      EXPECT_TRUE(std::ranges::equal(node.t.values(), same.t.values()));
      EXPECT_NEAR(node.a.values().size(), std::max<double>(m, density * m * n), 0.5);
      EXPECT_TRUE(has_full_row_rank(node.a));
    }
    const Node& first = whole.node(3);
    const Node& last = whole.node(8);
    EXPECT_EQ(first.a.pattern(), last.a.pattern());
    EXPECT_EQ(first.t.pattern(), last.t.pattern());
    EXPECT_NE(first.a.values()[0], last.a.values()[0]);
    EXPECT_NEAR(last.t.values().size(), std::max<double>(links, density * m * links), 0.5);
    const std::vector<int>& start = last.t.pattern()->column_start;
    for (int j = 0; j < n; ++j) EXPECT_EQ(start[j + 1] > start[j], j < links);
  }
}

TEST(StructuredTree, RefusesADensityThatIsNoShare) {
  for (const double density : {0.0, -1.0, 1.5, std::nan("")}) {
    EXPECT_THROW(structured_tree(regular_shape(2, 3, {}), {density}, 1), InputError);
  }
}

}  // namespace
}  // namespace bqbench
