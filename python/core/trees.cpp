#include <numeric>

#include "python/core/core.hpp"
#include "solvers/model/normal_matrix.hpp"

namespace bqbench::python {
namespace {

/// Compressed columns from `for_each(visit)`, which must give each column's rows in their order.
template <class ForEach>
py::tuple compress(std::size_t rows, std::size_t columns, ForEach for_each) {
  std::vector<std::int64_t> starts(columns + 1);
  for_each([&](std::size_t, std::size_t column, double) { ++starts[column + 1]; });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  require_memory(24.0 * static_cast<double>(starts.back()));
  Array<std::int64_t> row_index(starts.back());
  Array<double> values(starts.back());
  std::vector<std::int64_t> next = starts;
  for_each([&, row_at = row_index.mutable_data(), value_at = values.mutable_data()](
               std::size_t row, std::size_t column, double value) {
    row_at[next[column]] = static_cast<std::int64_t>(row);
    value_at[next[column]++] = value;
  });
  return py::make_tuple(rows, columns, to_array(starts), row_index, values);
}

/// `last` is the pattern of the block before, which siblings usually share.
Block to_block(const py::handle& matrix, std::shared_ptr<const Pattern>& last) {
  Pattern pattern = to_pattern(matrix);
  const std::vector<double> values = to_vector<double>(matrix[py::int_(4)]);
  if (values.size() == static_cast<std::size_t>(pattern.rows) * pattern.columns) {
    return Block::dense(pattern.rows, pattern.columns, values);
  }
  if (!last || *last != pattern) last = std::make_shared<const Pattern>(std::move(pattern));
  return Block::sparse(last, values);
}

py::capsule make_tree(const py::object& parents, const py::list& a, const py::list& t) {
  TreeShape shape{to_vector<int>(parents), {}, {}};
  std::vector<NodeBlocks> blocks;
  std::shared_ptr<const Pattern> last_a;
  std::shared_ptr<const Pattern> last_t;
  for (std::size_t id = 0; id < shape.parent.size(); ++id) {
    blocks.push_back({to_block(a[id], last_a), to_block(t[id], last_t)});
    shape.rows.push_back(blocks.back().a.rows());
    shape.columns.push_back(blocks.back().a.columns());
  }
  return to_capsule(std::make_unique<Tree>(shape, [&](int id) { return blocks[id]; }));
}

py::list node_table(const py::capsule& tree) {
  py::list table;
  for (const Node& node : from_capsule<Tree>(tree).nodes()) {
    table.append(py::make_tuple(node.parent, node.depth, node.row_offset, node.rows(),
                                node.column_offset, node.columns()));
  }
  return table;
}

py::tuple node_block(const py::capsule& tree, std::size_t index, char name) {
  const std::span<const Node> nodes = from_capsule<Tree>(tree).nodes();
  if (index >= nodes.size()) throw py::index_error("the tree has no such node");
  const Node& node = nodes[index];
  const Block& block = name == 'A' ? node.a : name == 'T' ? node.t : node.u;
  return compress(block.rows(), block.columns(), [&](auto visit) { block.for_each(visit); });
}

py::tuple whole_matrix(const Tree& tree) {
  return compress(tree.rows(), tree.columns(), [&](auto visit) {
    for (const Node& node : tree.nodes()) {
      const auto place = [&](const Block& block, const Node& rows, const Node& columns) {
        block.for_each([&](int i, int j, double value) {
          visit(rows.row_offset + i, columns.column_offset + j, value);
        });
      };
      if (node.parent >= 0) place(node.u, tree.node(node.parent), node);
      place(node.a, node, node);
      if (node.parent >= 0) place(node.t, node, tree.node(node.parent));
    }
  });
}

double backward_error_of(const py::capsule& capsule, const py::object& d, const py::object& b,
                         const py::object& dy) {
  const Tree& tree = from_capsule<Tree>(capsule);
  const std::vector<double> weights = to_vector<double>(d, tree.columns());
  std::vector<double> residual(tree.rows());
  return NormalMatrix(tree, weights)
      .backward_error(to_vector<double>(b, tree.rows()), to_vector<double>(dy, tree.rows()),
                      residual);
}

}  // namespace

Pattern to_pattern(const py::handle& matrix) {
  const auto parts = py::reinterpret_borrow<py::object>(matrix).cast<py::tuple>();
  const auto rows = parts[0].cast<int>();
  const auto columns = parts[1].cast<int>();
  if (rows < 0 || columns < 0) throw py::value_error("a matrix has a negative size");
  return {rows, columns, to_vector<int>(parts[2], columns + std::size_t{1}),
          to_vector<int>(parts[3])};
}

void bind_trees(py::module_& module) {
  module.def("make_tree", make_tree);
  module.def("node_table", node_table);
  module.def("node_block", node_block);
  module.def("backward_error", backward_error_of);
  module.def("tree_matrix",
             [](const py::capsule& tree) { return whole_matrix(from_capsule<Tree>(tree)); });
  module.def("tree_shape", [](const py::capsule& capsule) {
    const Tree& tree = from_capsule<Tree>(capsule);
    return py::make_tuple(tree.rows(), tree.columns());
  });
}

}  // namespace bqbench::python
