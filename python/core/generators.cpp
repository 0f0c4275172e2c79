#include <optional>

#include "generators/lp/random_lp.hpp"
#include "generators/matrix_market/instance_folder.hpp"
#include "generators/models/models.hpp"
#include "generators/random/random_instance.hpp"
#include "python/core/core.hpp"
#include "solvers/model/vectors.hpp"

namespace bqbench::python {
namespace {

/// A node with its blocks' bookkeeping; an entry with its index; a row or column in its vectors.
double tree_bytes(double nodes, double entries, double lines) {
  return nodes * (400 + 16 * entries + 64 * lines);
}

py::tuple instance_parts(Instance instance) {
  return py::make_tuple(to_capsule(std::make_unique<Tree>(std::move(instance.tree))),
                        to_array(instance.d), to_array(instance.b));
}

/// The deterministic equivalent, whose costs hold the probabilities.
py::tuple lp_parts(LinearProgram lp, std::optional<double> optimum = {}) {
  for (int i = 0; i < std::ssize(lp.probability); ++i) {
    for (double& cost : part(lp.cost, lp.tree.node(i), Axis::columns)) cost *= lp.probability[i];
  }
  return py::make_tuple(to_capsule(std::make_unique<Tree>(std::move(lp.tree))), to_array(lp.cost),
                        to_array(lp.row_lower), to_array(lp.row_upper), to_array(lp.lower),
                        to_array(lp.upper), lp.constant,
                        optimum ? py::object(py::float_(*optimum)) : py::none());
}

py::tuple make_random_instance(std::pair<int, int> block, std::pair<int, int> root,
                               const py::object& fanout, double density, int links,
                               std::uint64_t seed) {
  const std::vector<int> children = to_vector<int>(fanout);
  const Structure structure{density, links < 0 ? std::nullopt : std::optional(links)};
  const auto bytes = [&](double nodes, std::pair<int, int> size, int parent_columns) {
    const auto [rows, columns] = size;
    // A sparse pattern is drawn through a hash set, at several times the bytes of its values.
    return tree_bytes(nodes + (density < 1 ? 4 : 0),
                      structured_nonzeros(rows, columns, parent_columns, structure),
                      1.0 * rows + columns);
  };
  double total = bytes(1, root, 0);
  double nodes = 1;
  for (std::size_t stage = 0; stage < children.size(); ++stage) {
    total += bytes(nodes *= children[stage], block, stage == 0 ? root.second : block.second);
  }
  require_memory(total);
  return instance_parts(natively([&] {
    TreeShape shape = regular_shape(block.first, block.second, children);
    std::tie(shape.rows[0], shape.columns[0]) = root;
    return random_instance(structured_tree(shape, structure, seed), seed);
  }));
}

py::tuple make_random_lp(const py::capsule& capsule, const std::string& kind, std::uint64_t seed) {
  const Tree& tree = from_capsule<Tree>(capsule);
  RandomLp made =
      natively([&] { return random_lp(tree, shape_of(tree), seed, parse_lp_kind(kind)); });
  return lp_parts(std::move(made.lp), made.optimum);
}

py::tuple make_model(const Model& model, const py::object& fanout, std::uint64_t seed) {
  const std::vector<int> children = to_vector<int>(fanout);
  return lp_parts(natively([&] {
    double bytes = 0;
    for (const StageSize& stage : model_stage_sizes(model, children)) {
      bytes += tree_bytes(stage.nodes, stage.nonzeros, stage.rows + stage.columns);
    }
    require_memory(bytes);
    return model_lp(model, children, seed);
  }));
}

}  // namespace

TreeShape shape_of(const Tree& tree) {
  TreeShape shape;
  for (const Node& node : tree.nodes()) {
    shape.parent.push_back(node.parent);
    shape.rows.push_back(node.rows());
    shape.columns.push_back(node.columns());
  }
  return shape;
}

void bind_generators(py::module_& module) {
  module.def("random_instance", make_random_instance);
  module.def("random_lp", make_random_lp);
  module.def("portfolio", [](int assets, const py::object& fanout, std::uint64_t seed) {
    return make_model(PortfolioModel{assets}, fanout, seed);
  });
  module.def("grid", [](int buses, int hours, const py::object& fanout, std::uint64_t seed) {
    return make_model(GridModel{buses, hours}, fanout, seed);
  });
  module.def("read_instance", [](const std::string& folder) {
    return instance_parts(natively([&] {
      Instance read = read_instance(folder);
      // The vectors follow the order of `nodes()`, so that order becomes the numbering.
      read.tree =
          Tree(shape_of(read.tree), [&](int id) -> NodeBlocks { return read.tree.node(id); });
      return read;
    }));
  });
}

}  // namespace bqbench::python
