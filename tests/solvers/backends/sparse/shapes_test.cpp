// Dense rows and columns, meshes and large blocks.

#include <fmt/format.h>
#include <gmock/gmock.h>

#include <cstdlib>
#include <string>

#include "experiments/conformance/dense_reference.hpp"
#include "solvers/backends/effort.hpp"
#include "solvers/backends/refinement.hpp"
#include "solvers/backends/sparse/forecast.hpp"
#include "solvers/backends/sparse/numeric/schedule.hpp"
#include "tests/solvers/backends/sparse/sparse_checks.hpp"
#include "tests/support/backend_checks.hpp"

namespace bqbench {
namespace {

/// Columns of up to `most` entries, and now and then some rows or columns that are nearly full.
ColumnSets drawn_pattern(int rows, int columns, int most, RandomStream& random) {
  ColumnSets sets(columns);
  if (columns == 0) return sets;
  for (std::set<int>& column : sets) {
    for (int n = random.integer(0, most); n > 0; --n) column.insert(random.integer(0, rows - 1));
  }
  for (int n = random.integer(-2, 2); n > 0; --n) {
    const int row = random.integer(0, rows - 1);
    for (std::set<int>& column : sets) {
      if (random.unit() < 0.9) column.insert(row);
    }
  }
  for (int n = random.integer(-2, 3); n > 0; --n) {
    std::set<int>& column = sets[random.integer(0, columns - 1)];
    for (int row = 0; row < rows; ++row) {
      if (random.unit() < 0.9) column.insert(row);
    }
  }
  return sets;
}

/// Each stage has one pattern. Its nodes share the values of A or of T under some seeds.
Tree drawn_tree(std::uint64_t seed, const Communicator& comm) {
  const std::vector<std::vector<int>> fanouts{{1}, {2}, {4}, {3, 2}, {8}, {2, 4}, {35}};
  RandomStream sizes(seed, 0, 0);
  const int rows = sizes.integer(8, 90);
  const int columns = sizes.integer(4, 100);
  const int most = seed % 5 == 0 ? 20 : sizes.integer(1, 5);
  const TreeShape shape = regular_shape(rows, columns, fanouts[seed % fanouts.size()]);
  const std::vector<int> depths = shape.depths();
  std::vector<NodeBlocks> shared;
  const auto draw = [&](int depth, int key) {
    RandomStream random(seed, depth, 1);
    const ColumnSets a = drawn_pattern(rows, columns, most, random);
    const ColumnSets t = drawn_pattern(rows, depth == 0 ? 0 : columns, std::min(most, 2), random);
    return NodeBlocks{block_of(rows, a, key), block_of(rows, t, key)};
  };
  for (int depth = 0; depth <= depths.back(); ++depth) shared.push_back(draw(depth, 0));
  const auto blocks = [&](int id) {
    const NodeBlocks own = draw(depths[id], id);
    return NodeBlocks{seed % 2 == 0 ? own.a : shared[depths[id]].a,
                      seed % 3 == 0 ? own.t : shared[depths[id]].t};
  };
  return {shape, blocks, comm};
}

constexpr std::uint64_t kDrawnTrees = 70;

TEST(ParallelSparseShapes, SolvesDrawnPatternsOnEveryTarget) {
  for (std::uint64_t seed = 1; seed <= kDrawnTrees; ++seed) {
    SCOPED_TRACE(seed);
    const Tree tree = drawn_tree(seed, world());
    on_every_target(bq_sparse_backend(), [&] { expect_augmented_solution(tree); });
  }
}

/// Siblings' U differ in pattern under some seeds, and some have none. A node with children has no
/// entry of its own in its first row.
Tree with_drawn_u(const Tree& tree, std::uint64_t seed) {
  const auto blocks = [&](const Node& node) {
    RandomStream random(seed, seed % 3 == 0 ? node.id : node.depth, 2);
    ColumnSets u = drawn_pattern(seed % 2 == 0 ? 3 : node.rows(), node.columns(), 1, random);
    u.front().insert(0);
    ColumnSets a(node.columns());
    node.a.for_each([&](int i, int j, double /*value*/) {
      if (i > 0) a[j].insert(i);
    });
    return NodeBlocks{node.leaf ? node.a : block_of(node.rows(), a, node.id), node.t,
                      node.id % 7 == 0 ? Block() : block_of(node.rows(), u, node.id % 4)};
  };
  return tree.with_blocks(blocks, true);
}

TEST(ParallelSparseShapes, SolvesDrawnPatternsWithLinkingRows) {
  for (std::uint64_t seed = 1; seed <= kDrawnTrees; ++seed) {
    SCOPED_TRACE(seed);
    expect_augmented_solution(with_drawn_u(drawn_tree(seed, world()), seed));
  }
}

TEST(ParallelSparseShapes, SolvesDrawnPatternsWithSplitNodes) {
  if (world().size() == 1) GTEST_SKIP() << "needs several ranks";
  for (std::uint64_t seed = 1; seed <= kDrawnTrees; ++seed) {
    SCOPED_TRACE(seed);
    const Tree tree = drawn_tree(seed, world());
    expect_augmented_solution(seed % 4 == 0 ? with_drawn_u(tree, seed) : tree, true);
  }
}

// Each node has a slack in each row but a parent's first, which only its children's U fill.
TEST(ParallelSparseShapes, LinkingRowsMatchADenseSolve) {
  for (std::uint64_t seed = 1; seed <= 40; ++seed) {
    SCOPED_TRACE(seed);
    const auto tree_on = [&](const Communicator& comm) {
      const std::vector<std::vector<int>> fanouts{{1}, {11}, {3, 4}, {2, 1, 3}};
      const auto blocks = [&](int id) {
        RandomStream random(seed, seed % 3 == 0 ? id : 0, 3);
        ColumnSets a = drawn_pattern(4, 6, 2, random);
        for (int i = 0; i < 4; ++i) a.push_back({i});
        return NodeBlocks{block_of(4, a, id),
                          block_of(4, drawn_pattern(4, id == 0 ? 0 : 10, 1, random), id)};
      };
      return with_drawn_u(Tree(regular_shape(4, 10, fanouts[seed % 4]), blocks, comm), seed);
    };
    const Instance instance = random_instance(tree_on(world()), seed);
    const Tree& tree = instance.tree;
    const auto backend = bq_sparse_backend().create({});
    backend->analyze(tree);
    backend->factorize(instance.d);
    NormalMatrix matrix(tree, instance.d);
    std::vector<double> dy(tree.rows());
    Refinement().solve(*backend, matrix, instance.b, dy);
    const std::vector<double> d = gather_vector(tree, Axis::columns, instance.d);
    const std::vector<double> b = gather_vector(tree, Axis::rows, instance.b);
    dy = gather_vector(tree, Axis::rows, dy);
    const double norm = matrix.norm();
    if (world().rank() > 0) continue;
    const DenseReference reference(tree_on({}), d);
    EXPECT_LE(reference.backward_error(b, dy), 1e-13);
    EXPECT_LE(norm, reference.norm() * (1 + 1e-12));
  }
}

TEST(ParallelSparseShapes, LinkingRowsCostEachScenarioAlike) {
  const auto flops_for = [](int scenarios) {
    const auto blocks = [](int id) {
      if (id == 0) return NodeBlocks{block_of(2, {{1}, {}}, 0), {}};
      return NodeBlocks{block_of(2, {{0}, {0, 1}, {1}}, id), block_of(2, {{0}, {1}}, id),
                        block_of(2, {{0}, {0}, {1}}, id)};
    };
    TreeShape shape = regular_shape(2, 3, std::vector{scenarios});
    shape.columns[0] = 2;
    const Tree tree(shape, blocks, world());
    const auto backend = bq_sparse_backend().create({});
    backend->analyze(tree);
    return dynamic_cast<StatesEffort&>(*backend).effort().factor_flops;
  };
  EXPECT_LE(flops_for(2000), 10 * flops_for(200));
}

void note_paths(const sparse::Front& front, int lanes, std::set<std::string>& paths) {
  const auto note = [&](const std::string& path) {
    paths.insert(fmt::format("{}/{}", path, lanes));
  };
  for (const sparse::Panel& panel : front.panels.factor()) {
    note(fmt::format("strip {}", (panel.width - 1) % sparse::kStrip + 1));
    if (panel.width == sparse::kWidestPanel) note("widest panel");
  }
  for (const sparse::Update& update : front.panels.updates.items) {
    const sparse::Panel& source = front.panels.all[update.source];
    note(sparse::worth_tiles(source.width, update.last - update.first, source.height - update.first)
             ? "tiles"
             : fmt::format("update {}", (source.width - 1) % sparse::kStrip + 1));
  }
  if (front.unknowns.dense_columns > 0) note("dense column");
  paths.insert(fmt::format("early rows {}", static_cast<int>(front.early_rows)));
  for (int k = front.unknowns.pivots; k < front.unknowns.own; ++k) {
    paths.insert(front.unknowns.column_at[k] < 0 ? "deferred row" : "deferred column");
  }
}

TEST(SparseShapes, DrawnPatternsReachEveryKernel) {
  const sparse::KernelSet kernels = sparse::kernels_for(common_instruction_set());
  std::set<std::string> reached;
  for (std::uint64_t seed = 1; seed <= kDrawnTrees; ++seed) {
    const Tree tree = drawn_tree(seed, {});
    const sparse::Analysis analysis(tree);
    const sparse::Schedule schedule(tree, analysis, kernels);
    for (const Wave& wave : tree.waves()) {
      for (const sparse::Group& group : schedule.groups(wave)) {
        note_paths(*group.batches.front().front, group.kernels.lanes, reached);
      }
    }
  }
  std::vector<std::string> wanted{"early rows 0", "early rows 1", "early rows 2", "deferred row",
                                  "deferred column"};
  for (const sparse::Kernels& each : kernels) {
    for (const char* path : {"strip 1", "strip 2", "strip 3", "strip 4", "update 1", "update 2",
                             "update 3", "update 4", "tiles", "widest panel", "dense column"}) {
      wanted.push_back(fmt::format("{}/{}", path, each.lanes));
    }
  }
  for (const std::string& path : wanted) EXPECT_TRUE(reached.contains(path)) << path;
}

Tree two_stages(int root_rows, const ColumnSets& root, int rows, const ColumnSets& a,
                const ColumnSets& t, int leaves, const Communicator& comm) {
  TreeShape shape = regular_shape(rows, static_cast<int>(a.size()), std::vector{leaves});
  shape.rows[0] = root_rows;
  shape.columns[0] = static_cast<int>(root.size());
  const auto blocks = [&](int id) {
    return id == 0 ? NodeBlocks{block_of(root_rows, root, 0), block_of(root_rows, {}, 0)}
                   : NodeBlocks{block_of(rows, a, id), block_of(rows, t, id + 100)};
  };
  return {shape, blocks, comm};
}

enum class Line { a_column, a_row, t_column, t_row, root_column, root_row };

/// Diagonal blocks of order n, but for one full line. With a line in A, every row has a link.
Tree tree_with(Line line, int n, const Communicator& comm) {
  ColumnSets root(n);
  for (int j = 0; j < n; ++j) root[j] = {j};
  ColumnSets a = root;
  ColumnSets t = root;
  ColumnSets& sets = line <= Line::a_row ? a : line <= Line::t_row ? t : root;
  for (int k = 0; k < n; ++k) {
    if (static_cast<int>(line) % 2 == 0) {
      sets[0].insert(k);
    } else {
      sets[k].insert(0);
    }
  }
  return two_stages(n, root, n, a, t, 3, comm);
}

TEST(ParallelSparseShapes, AFullRowOrColumnCostsInProportionToItsLength) {
  for (const Line line : {Line::a_column, Line::a_row, Line::t_column, Line::t_row,
                          Line::root_column, Line::root_row}) {
    SCOPED_TRACE(static_cast<int>(line));
    const auto cost = [&](int n) {
      const sparse::Analysis analysis(tree_with(line, n, world()));
      double flops = 0;
      for (const sparse::Front& front : analysis.fronts()) flops += front.flops;
      return std::pair(flops, analysis.bytes());
    };
    const auto [flops, bytes] = cost(150);
    const auto [more_flops, more_bytes] = cost(1500);
    EXPECT_LE(more_flops, 11 * flops);
    EXPECT_LE(more_bytes, 11 * bytes);
    expect_augmented_solution(tree_with(line, 150, world()));
  }
}

// The short columns form cycles, so they are triangular in no row. They leave rows 0 and 1
// dependent, and row 2 empty.
TEST(ParallelSparseShapes, RefinementRepairsRowsThatPrecedeTheirDenseColumns) {
  constexpr int kRows = 201;
  ColumnSets a{{0, 1}};
  std::set<int> all{0, 1, 2};
  for (int i = 3; i < kRows; i += 2) {
    a.insert(a.end(), 4, {i, i + 1});
    all.insert({i, i + 1});
  }
  a.insert(a.end(), 6, all);
  const Tree tree =
      two_stages(1, {{0}, {0}}, kRows, a, {{0}, {1}}, std::max(3, world().size()), world());
  EXPECT_EQ(sparse::Analysis(tree).fronts().front().early_rows, sparse::EarlyRows::any);
  const Instance instance = random_instance(tree, 1);
  const auto backend = bq_sparse_backend().create({});
  backend->analyze(instance.tree);
  backend->factorize(instance.d);
  NormalMatrix matrix(instance.tree, instance.d);
  std::vector<double> dy(instance.b.size());
  EXPECT_LE(Refinement().solve(*backend, matrix, instance.b, dy).error, 1e-13);
  EXPECT_NO_THROW(dynamic_cast<AugmentedBackend&>(*backend).factorize_regularized(
      instance.d, std::vector<double>(dy.size(), 0)));
}

TEST(ParallelSparseShapes, SiblingsThatShareAWideTUseTenders) {
  for (const std::vector<int>& fanout : {std::vector{301}, std::vector{3, 99}}) {
    RandomStream random(1, 0, 0);
    ColumnSets a(60);
    ColumnSets t(60);
    for (int j = 0; j < 60; ++j) {
      a[j] = {j % 13, (j + 1) % 13, random.integer(0, 12)};
      if (j != 7) t[j] = {random.integer(1, 12), random.integer(1, 12)};
    }
    const Tree tree = random_tree(regular_shape(13, 60, fanout), 1, world());
    const Block shared = block_of(13, t, 0);
    for (const bool same_t : {true, false}) {
      const Tree wide = tree.with_blocks([&](const Node& node) {
        if (!node.leaf) return NodeBlocks{node.a, node.t};
        return NodeBlocks{block_of(13, a, node.id), same_t ? shared : block_of(13, t, node.id)};
      });
      const sparse::Analysis analysis(wide);
      for (int i = 0; i < std::ssize(wide.nodes()); ++i) {
        EXPECT_EQ(analysis.front(i).tenders.has_value(), same_t && wide.node(i).leaf);
      }
      expect_augmented_solution(wide);
    }
  }
}

Tree cube_tree(int side, int leaves) {
  const int rows = side * side * side;
  ColumnSets edges;
  for (int v = 0; v < rows; ++v) {
    for (const int step : {1, side, side * side}) {
      if (v / step % side + 1 < side) edges.push_back({v, v + step});
    }
  }
  return two_stages(1, {{0}, {0}}, rows, edges, {{0}, {rows - 1}}, leaves, world());
}

TEST(ParallelSparseShapes, DissectsAMeshAndLeavesTheCallersRandomNumbers) {
  const Tree tree = cube_tree(12, 3);
  std::srand(1);
  const int first = std::rand();
  std::srand(1);
  const auto backend = bq_sparse_backend().create({});
  backend->analyze(tree);
  EXPECT_EQ(std::rand(), first);
  EXPECT_THAT(backend->settings(), testing::HasSubstr("METIS"));
  expect_augmented_solution(tree);
}

TEST(ParallelSparseShapes, ForecastsTheFlopsOfDenseBlocks) {
  const Tree tree = random_tree(regular_shape(60, 90, std::vector{5}), 1, world());
  EXPECT_NEAR(sparse::Analysis(tree).fronts().front().flops / node_flops(60, 90, 90, true), 1,
              0.03);
}

TEST(SparseShapes, OnlyALongAnalysisShowsItsSteps) {
  const auto lines_for = [](int rows, int columns) {
    std::vector<std::string> lines;
    const sparse::Analysis analysis(random_tree(regular_shape(rows, columns, std::vector{1}), 1),
                                    {.progress = [&](const auto& line) { lines.push_back(line); }});
    return lines;
  };
  EXPECT_THAT(lines_for(20, 40), testing::IsEmpty());
  EXPECT_THAT(lines_for(600, 700), testing::Contains(testing::HasSubstr("node 0 (600 x 700)")));
}

TEST(ParallelSparseShapes, AllRanksRefuseWhatOneCannotFit) {
  const Tree tree = random_tree(regular_shape(6, 9, std::vector{2, 4}), 1, world());
  const double needed = sparse::Analysis(tree).bytes();
  for (const double share : {0.0, 0.5, 0.99}) {
    const auto check = [&](double bytes) {
      if (world().rank() == world().size() - 1 && bytes > share * needed) throw InputError("full");
    };
    EXPECT_THROW(sparse::Analysis(tree, {.check_memory = check}), InputError);
  }
  EXPECT_NO_THROW(sparse::memory_check(world())(needed));
  EXPECT_THROW(sparse::memory_check(world())(1e18), InputError);
}

}  // namespace
}  // namespace bqbench
