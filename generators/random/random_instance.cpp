#include "generators/random/random_instance.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <numeric>
#include <tuple>
#include <unordered_set>
#include <utility>

#include "generators/random/stream.hpp"
#include "solvers/model/errors.hpp"
#include "solvers/model/vectors.hpp"

namespace bqbench {
namespace {

enum InstancePurpose : std::uint64_t {
  kOwnBlock,
  kLinkBlock,
  kDiagonal,
  kRightHandSide,
  kShape,
  kOwnPattern,
  kLinkPattern
};

/// A block whose entries lie in its first `used` columns.
struct Extent {
  int rows;
  int columns;
  int used;
  int least_entries;

  static Extent own(int rows, int columns) {
    return {rows, columns, columns, std::min(rows, columns)};
  }
  static Extent link(int rows, int columns, Structure structure) {
    const int used = std::min(columns, structure.links.value_or(columns));
    return {rows, columns, used, rows > 0 ? used : 0};
  }
  [[nodiscard]] double entries(double density) const {
    return std::max<double>(least_entries, std::round(density * rows * used));
  }
  auto operator<=>(const Extent&) const = default;  // NOLINT(modernize-use-nullptr): a false alarm
};

/// The first entries go round the diagonal, one to a column. The rest fall anywhere.
std::shared_ptr<const Pattern> draw_pattern(Extent extent, double entries, RandomStream random) {
  if (entries > std::numeric_limits<int>::max()) {
    throw InputError(fmt::format("a sparse block cannot have {:.3g} entries", entries));
  }
  const std::uint64_t rows = extent.rows;
  const auto count = static_cast<std::size_t>(entries);
  std::vector<std::uint64_t> places;
  if (count == rows * extent.used) {
    places.resize(count);
    std::iota(places.begin(), places.end(), 0);
  } else {
    std::unordered_set<std::uint64_t> taken(count);
    for (std::uint64_t j = 0; j < std::min<std::size_t>(extent.used, count); ++j) {
      taken.insert(j * rows + j % rows);
    }
    while (taken.size() < count) taken.insert(random.bits() % (rows * extent.used));
    places.assign(taken.begin(), taken.end());
    std::ranges::sort(places);
  }
  Pattern pattern{extent.rows, extent.columns, std::vector<int>(extent.columns + 1), {}};
  for (const std::uint64_t place : places) {
    pattern.row_index.push_back(static_cast<int>(place % rows));
    ++pattern.column_start[place / rows + 1];
  }
  std::partial_sum(pattern.column_start.begin(), pattern.column_start.end(),
                   pattern.column_start.begin());
  return std::make_shared<const Pattern>(std::move(pattern));
}

/// A sparse row may have no other entry, so this one must not be small.
void strengthen_diagonal(const Pattern& pattern, std::span<double> values) {
  for (int j = 0; j < std::min(pattern.rows, pattern.columns); ++j) {
    for (int p = pattern.column_start[j]; p < pattern.column_start[j + 1]; ++p) {
      if (pattern.row_index[p] == j) values[p] += std::copysign(1, values[p]);
    }
  }
}

}  // namespace

Tree random_tree(const TreeShape& shape, std::uint64_t seed, const Communicator& comm,
                 Split split) {
  return structured_tree(shape, {}, seed, comm, split);
}

Tree structured_tree(const TreeShape& shape, Structure structure, std::uint64_t seed,
                     const Communicator& comm, Split split) {
  if (!(structure.density > 0 && structure.density <= 1)) {
    throw InputError(fmt::format("the density {} is not above 0 and at most 1", structure.density));
  }
  if (structure.links.value_or(0) < 0) throw InputError("the number of links is negative");
  shape.validate();
  const std::vector<int> depth = shape.depths();
  std::map<std::tuple<int, bool, Extent>, std::shared_ptr<const Pattern>> patterns;
  std::vector<double> values;
  const auto block = [&](int id, bool own, Extent extent) {
    const double entries = extent.entries(structure.density);
    values.resize(static_cast<std::size_t>(entries));
    RandomStream(seed, id, own ? kOwnBlock : kLinkBlock).fill(values, -1, 1);
    if (entries == static_cast<double>(extent.rows) * extent.columns) {
      return Block::dense(extent.rows, extent.columns, values);
    }
    auto& pattern = patterns[{depth[id], own, extent}];
    if (!pattern) {
      pattern = draw_pattern(
          extent, entries,
          {seed, static_cast<std::uint64_t>(depth[id]), own ? kOwnPattern : kLinkPattern});
    }
    if (own) strengthen_diagonal(*pattern, values);
    return Block::sparse(pattern, values);
  };
  const auto blocks = [&](int id) {
    const int parent_columns = id == 0 ? 0 : shape.columns[shape.parent[id]];
    return NodeBlocks{block(id, true, Extent::own(shape.rows[id], shape.columns[id])),
                      block(id, false, Extent::link(shape.rows[id], parent_columns, structure))};
  };
  return {shape, blocks, comm, split};
}

double structured_nonzeros(int rows, int columns, int parent_columns, Structure structure) {
  return Extent::own(rows, columns).entries(structure.density) +
         Extent::link(rows, parent_columns, structure).entries(structure.density);
}

Instance random_instance(Tree tree, std::uint64_t seed) {
  std::vector<double> d(tree.columns());
  std::vector<double> b(tree.rows());
  for (const Node& node : tree.nodes()) {
    RandomStream(seed, node.id, kDiagonal).fill(part(d, node, Axis::columns), 0.5, 2.5);
    RandomStream(seed, node.id, kRightHandSide).fill(part(b, node, Axis::rows), -1, 1);
  }
  return {std::move(tree), std::move(d), std::move(b)};
}

TreeShape ragged_shape(int stages, int max_children, int max_rows, std::uint64_t seed) {
  TreeShape shape{{-1}, {}, {}};
  std::vector<int> depth{0};
  for (int id = 0; id < shape.size(); ++id) {
    RandomStream random(seed, id, kShape);
    shape.rows.push_back(random.integer(1, max_rows));
    shape.columns.push_back(shape.rows[id] + random.integer(2, max_rows + 2));
    // The first node of each stage has a child, so the tree reaches its full depth.
    const bool first_of_stage = id == 0 || depth[id] > depth[id - 1];
    const int children =
        depth[id] + 1 < stages ? random.integer(first_of_stage ? 1 : 0, max_children) : 0;
    const int child_depth = depth[id] + 1;
    shape.parent.insert(shape.parent.end(), children, id);
    depth.insert(depth.end(), children, child_depth);
  }
  return shape;
}

}  // namespace bqbench
