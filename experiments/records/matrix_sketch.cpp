#include "experiments/records/matrix_sketch.hpp"

#include <algorithm>
#include <array>
#include <cstdint>

#include "experiments/records/fields.hpp"

namespace bqbench {
namespace {

constexpr int kSketchCells = 80;
constexpr int kSketchStages = 4;

void pick_nodes(const Tree& tree, int index, int children, std::vector<int>& picked) {
  picked.push_back(index);
  if (tree.node(index).leaf || tree.node(index).depth + 1 == kSketchStages) return;
  for (int next = index + 1, left = children; next < std::ssize(tree.nodes()) && left > 0; ++next) {
    if (tree.node(next).parent != index) continue;
    pick_nodes(tree, next, children, picked);
    --left;
  }
}

}  // namespace

void MatrixSketch::Band::fields(Fields& io) {
  io("stage", stage, Fields::kAlways);
  io("rows", rows, Fields::kAlways);
  io("columns", columns, Fields::kAlways);
  io("height", height, Fields::kAlways);
  io("width", width, Fields::kAlways);
}

void MatrixSketch::fields(Fields& io) {
  io("nodes", nodes);
  io("cells", cells);
}

MatrixSketch sketch_matrix(const Tree& tree) {
  std::vector<int> picked;
  pick_nodes(tree, 0, tree.stages() == 2 ? 3 : 2, picked);
  const int most = kSketchCells / static_cast<int>(picked.size());
  MatrixSketch sketch;
  std::vector<std::array<int, 2>> corners{{0, 0}};
  for (const int index : picked) {
    const Node& node = tree.node(index);
    const int height = std::min(node.rows(), most);
    const int width = std::min(node.columns(), most);
    sketch.nodes.push_back({node.depth + 1, node.rows(), node.columns(), height, width});
    corners.push_back({corners.back()[0] + height, corners.back()[1] + width});
  }
  sketch.cells.assign(corners.back()[0], std::string(corners.back()[1], '.'));
  const auto draw = [&](const Block& block, std::size_t of_rows, std::size_t of_columns) {
    const MatrixSketch::Band& down = sketch.nodes[of_rows];
    const MatrixSketch::Band& across = sketch.nodes[of_columns];
    block.for_each([&](std::int64_t i, std::int64_t j, double value) {
      if (value == 0) return;
      std::string& row = sketch.cells[corners[of_rows][0] + i * down.height / down.rows];
      row[corners[of_columns][1] + j * across.width / across.columns] = '#';
    });
  };
  for (std::size_t own = 0; own < picked.size(); ++own) {
    const Node& node = tree.node(picked[own]);
    draw(node.a, own, own);
    if (node.parent < 0) continue;
    const std::size_t parent = std::ranges::find(picked, node.parent) - picked.begin();
    draw(node.t, own, parent);
    draw(node.u, parent, own);
  }
  return sketch;
}

}  // namespace bqbench
