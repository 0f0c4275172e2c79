#include "solvers/model/shape.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <limits>

#include "solvers/model/errors.hpp"

namespace bqbench {

void TreeShape::validate() const {
  if (parent.empty()) throw InputError("the tree has no nodes");
  if (rows.size() != parent.size() || columns.size() != parent.size()) {
    throw InputError(
        fmt::format("parent, rows and columns have {}, {} and {} entries, not equally "
                    "many",
                    parent.size(), rows.size(), columns.size()));
  }
  if (parent[0] != -1) throw InputError("node 0 is the root, so its parent must be -1");
  for (int id = 0; id < size(); ++id) {
    if (id > 0 && (parent[id] < 0 || parent[id] >= id)) {
      throw InputError(fmt::format(
          "node {} has parent {}, but a parent must come before its children", id, parent[id]));
    }
    if (rows[id] < 0 || columns[id] < 0) {
      throw InputError(fmt::format("node {} has a negative size", id));
    }
  }
}

std::vector<int> TreeShape::depths() const {
  std::vector<int> depth(parent.size());
  for (int id = 1; id < size(); ++id) depth[id] = depth[parent[id]] + 1;
  return depth;
}

TreeShape regular_shape(int rows, int columns, std::span<const int> fanout) {
  double nodes = 1;
  double width = 1;
  for (const int children : fanout) {
    if (children < 1) throw InputError("every stage needs at least one child per node");
    nodes += width *= children;
  }
  if (nodes > std::numeric_limits<int>::max()) {
    throw InputError(fmt::format("fan-out {} overflows: {:.3g} nodes, and the limit is 2^31 - 1",
                                 fmt::join(fanout, "x"), nodes));
  }
  TreeShape shape;
  shape.parent.reserve(static_cast<std::size_t>(nodes));
  shape.parent.push_back(-1);
  int next_parent = 0;
  for (const int children : fanout) {
    for (const int stage_end = shape.size(); next_parent < stage_end; ++next_parent) {
      shape.parent.insert(shape.parent.end(), children, next_parent);
    }
  }
  shape.rows.assign(shape.parent.size(), rows);
  shape.columns.assign(shape.parent.size(), columns);
  return shape;
}

std::vector<StageSize> stage_sizes(const TreeShape& shape) {
  const std::vector<int> depth = shape.depths();
  std::vector<StageSize> stages;
  for (int id = 0; id < shape.size(); ++id) {
    if (depth[id] == std::ssize(stages)) stages.emplace_back();
    StageSize& stage = stages[depth[id]];
    const double linked = id == 0 ? 0 : shape.columns[shape.parent[id]];
    stage.nodes += 1;
    stage.rows += shape.rows[id];
    stage.columns += shape.columns[id];
    stage.parent_columns += linked;
    stage.nonzeros += shape.rows[id] * (shape.columns[id] + linked);
  }
  for (StageSize& stage : stages) {
    for (double* total : {&stage.rows, &stage.columns, &stage.parent_columns, &stage.nonzeros}) {
      *total /= stage.nodes;
    }
  }
  return stages;
}

double tree_flops(std::span<const StageSize> stages) {
  double flops = 0;
  for (const StageSize& stage : stages) {
    flops += stage.nodes *
             node_flops(stage.rows, stage.columns, stage.parent_columns, &stage == &stages.back());
  }
  return flops;
}

}  // namespace bqbench
