#include "experiments/conformance/conformance.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <optional>
#include <tuple>

#include "experiments/conformance/dense_reference.hpp"
#include "generators/random/random_instance.hpp"
#include "generators/random/stream.hpp"
#include "solvers/backends/refinement.hpp"
#include "solvers/model/errors.hpp"
#include "solvers/model/vectors.hpp"

namespace bqbench {
namespace {

constexpr double kConformingError = 1e-13;
constexpr double kUnrefinedSquareError = 1e-8;

class Nonconformance : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Keeps the diagonal, which gives full row rank, and every third band.
Tree banded_tree(const Tree& dense, std::uint64_t seed) {
  std::map<std::pair<int, int>, std::shared_ptr<const Pattern>> patterns;
  std::map<std::tuple<int, int, int>, Block> blocks;
  const auto banded = [&](const Block& like, int variant) {
    auto& pattern = patterns[{like.rows(), like.columns()}];
    if (!pattern) {
      Pattern bands{like.rows(), like.columns(), {0}, {}};
      for (int j = 0; j < like.columns(); ++j) {
        for (int i = j % 3; i < like.rows(); i += 3) bands.row_index.push_back(i);
        bands.column_start.push_back(static_cast<int>(bands.row_index.size()));
      }
      pattern = std::make_shared<const Pattern>(std::move(bands));
    }
    std::vector<double> values(pattern->row_index.size());
    RandomStream(seed, variant, 0).fill(values, -1, 1);
    return blocks
        .try_emplace({like.rows(), like.columns(), variant}, Block::sparse(pattern, values))
        .first->second;
  };
  return dense.with_blocks([&](const Node& node) {
    const int variant = node.id % 2 == 0 ? 0 : 2 * node.id;
    return NodeBlocks{banded(node.a, variant), banded(node.t, variant + 1)};
  });
}

/// Of each four nodes, one has no U, one a dense one, and two a single entry in each row.
Tree with_linking_rows(const Tree& tree, std::uint64_t seed) {
  const auto blocks = [&](const Node& node) {
    if (node.id % 4 == 0) return NodeBlocks{node.a, node.t};
    const int rows = tree.node(node.parent).rows();
    const int columns = node.columns();
    Pattern pattern{rows, columns, {0}, {}};
    for (int j = 0; j < columns; ++j) {
      for (int i = 0; i < rows; ++i) {
        if (node.id % 4 == 1 || (i + node.id % 4) % columns == j) pattern.row_index.push_back(i);
      }
      pattern.column_start.push_back(static_cast<int>(pattern.row_index.size()));
    }
    std::vector<double> values(pattern.row_index.size());
    RandomStream(seed, node.id, 2).fill(values, -1, 1);
    return NodeBlocks{node.a, node.t,
                      node.id % 4 == 1 ? Block::dense(rows, columns, values)
                                       : Block::sparse(std::make_shared<Pattern>(pattern), values)};
  };
  return tree.with_blocks(blocks, true);
}

Tree tree_of(const ConformanceCase& test, const Communicator& comm) {
  const Tree dense = random_tree(test.shape, test.seed, comm, test.split);
  const Tree tree = test.sparse ? banded_tree(dense, test.seed) : dense;
  return test.linking_rows ? with_linking_rows(tree, test.seed) : tree;
}

/// One back-end on one tree, with the dense reference on rank 0.
class Examination {
 public:
  Examination(const BackendInfo& info, const ConformanceCase& test, const Communicator& comm)
      : tree_(tree_of(test, comm)), backend_(info.create({})) {
    for (int id = 0; id < test.shape.size(); ++id) {
      square_ |= test.shape.rows[id] == test.shape.columns[id];
    }
    if (comm.rank() == 0) whole_ = tree_of(test, {});
    backend_->analyze(tree_);
  }

  /// Returns the larger backward error of two solves.
  double factorize_and_solve(std::uint64_t seed) {
    const std::vector<double> d = random_instance(tree_, seed).d;
    const std::vector<double> whole_d = gather_vector(tree_, Axis::columns, d);
    if (whole_) reference_.emplace(*whole_, whole_d);
    backend_->factorize(d);
    double worst = 0;
    for (const std::uint64_t b_seed : {seed, seed + 100}) {
      const std::vector<double> b = random_instance(tree_, b_seed).b;
      std::vector<double> dy(b.size(), std::numeric_limits<double>::quiet_NaN());
      backend_->solve(b, dy);
      double error = judge(b, dy, square_ ? kUnrefinedSquareError : kConformingError);
      if (square_) {
        NormalMatrix matrix(tree_, d);
        Refinement().solve(*backend_, matrix, b, dy);
        error = judge(b, dy, kConformingError);
      }
      worst = std::max(worst, error);
    }
    return worst;
  }

  /// The back-end may break down or not, but on all ranks alike.
  void factorize_nan(int node_id) {
    std::vector<double> d(tree_.columns(), 1);
    for (const Node& node : tree_.nodes()) {
      if (node.id != node_id || node.columns() == 0) continue;
      d[node.column_offset] = std::numeric_limits<double>::quiet_NaN();
    }
    double broke = 0;
    try {
      backend_->factorize(d);
    } catch (const Breakdown&) {
      broke = 1;
    }
    if (tree_.comm().max(broke) != tree_.comm().min(broke)) {
      throw Nonconformance("a breakdown was thrown on some ranks only");
    }
  }

 private:
  double judge(std::span<const double> b, std::span<const double> dy, double limit) {
    check_copies_agree(dy);
    const std::vector<double> whole_b = gather_vector(tree_, Axis::rows, b);
    const std::vector<double> whole_dy = gather_vector(tree_, Axis::rows, dy);
    double backward = 0;
    double forward = 0;
    if (reference_) {
      backward = reference_->backward_error(whole_b, whole_dy);
      const std::vector<double> exact = reference_->solve(whole_b);
      double size = 0;
      for (std::size_t i = 0; i < exact.size(); ++i) {
        forward = std::max(forward, std::abs(exact[i] - whole_dy[i]));
        size = std::max(size, std::abs(exact[i]));
      }
      forward /= size;
      // The condition number is costly, and at least 1.
      if (forward > 4 * limit) forward /= reference_->condition();
    }
    backward = tree_.comm().max(backward);
    forward = tree_.comm().max(forward);
    if (backward > limit) {
      throw Nonconformance(fmt::format("backward error {:.1e} exceeds {:.0e}", backward, limit));
    }
    if (forward > 4 * limit) throw Nonconformance("dy differs from the dense solution");
    return backward;
  }

  void check_copies_agree(std::span<const double> dy) const {
    std::vector<double> owners(dy.begin(), dy.end());
    for (const Node& node : tree_.nodes()) {
      if (!node.owned) std::ranges::fill(part(owners, node, Axis::rows), 0.0);
    }
    sum_shared(tree_, Axis::rows, owners);
    if (tree_.comm().max(std::ranges::equal(owners, dy) ? 0.0 : 1.0) > 0) {
      throw Nonconformance("dy is not finite, or differs between the holders of a shared node");
    }
  }

  Tree tree_;
  std::unique_ptr<Backend> backend_;
  std::optional<Tree> whole_;
  std::optional<DenseReference> reference_;
  bool square_ = false;
};

}  // namespace

std::vector<ConformanceCase> conformance_cases() {
  std::vector<ConformanceCase> cases;
  const auto regular = [&](int rows, int columns, const std::vector<int>& fanout) -> auto& {
    return cases.emplace_back(ConformanceCase{
        fmt::format("{}x{} blocks, fan-out [{}]", rows, columns, fmt::join(fanout, ",")),
        regular_shape(rows, columns, fanout)});
  };
  regular(5, 9, {});
  regular(4, 7, {1});
  regular(4, 7, {19});
  regular(20, 40, {2, 4});
  regular(50, 70, {3});
  regular(3, 5, {5, 9});
  regular(3, 6, {2, 3, 4});
  regular(2, 5, {2, 2, 2, 3});
  regular(2, 4, {2, 1, 2, 2, 3});
  regular(1, 1, {7});
  regular(1, 1, {3, 4});
  regular(6, 6, {9});
  regular(5, 5, {3, 3});
  for (const auto& [split, name] : {std::pair{Split{Split::Kind::outer}, "outer only"},
                                    std::pair{Split{Split::Kind::groups, 1}, "inner only"},
                                    std::pair{Split{Split::Kind::groups, 2}, "two groups"}}) {
    for (const std::vector<int>& fanout : {std::vector{3, 5}, std::vector{3, 2, 3}}) {
      ConformanceCase& test = regular(3, 6, fanout);
      test.split = split;
      test.name += fmt::format(", {}", name);
    }
  }
  for (const std::vector<int>& fanout :
       {std::vector{18}, std::vector{2, 9}, std::vector{2, 2, 3}}) {
    ConformanceCase& test = regular(7, 17, fanout);
    test.sparse = true;
    test.name += ", sparse";
  }
  for (int stages = 2; stages <= 6; ++stages) {
    for (std::uint64_t seed = 1; seed <= 2; ++seed) {
      cases.push_back({.name = fmt::format("ragged, {} stages, seed {}", stages, seed),
                       .shape = ragged_shape(stages, std::max(3, 24 >> (stages - 1)), 5, seed),
                       .seed = seed});
    }
  }
  return cases;
}

std::vector<ConformanceCase> conformance_cases(const BackendInfo& info) {
  std::vector<ConformanceCase> cases = conformance_cases();
  if (!info.linking_rows) return cases;
  for (ConformanceCase& test : conformance_cases()) {
    test.linking_rows = true;
    test.name += ", with linking rows";
    cases.push_back(std::move(test));
  }
  return cases;
}

ConformanceResult check_conformance(const BackendInfo& info, const ConformanceCase& test,
                                    const Communicator& comm) {
  using Outcome = ConformanceResult::Outcome;
  const std::string refusal = info.refusal(std::ranges::max(test.shape.depths()) + 1, comm.size());
  if (!refusal.empty()) return {Outcome::skipped, refusal};
  try {
    Examination examination(info, test, comm);
    const double first = examination.factorize_and_solve(test.seed);
    examination.factorize_nan(test.shape.size() - 1);
    const double second = examination.factorize_and_solve(test.seed + 1);
    return {Outcome::passed, fmt::format("backward error {:.1e}", std::max(first, second))};
  } catch (const std::runtime_error& error) {
    return {Outcome::failed, error.what()};
  }
}

}  // namespace bqbench
