#include "experiments/worker/dump.hpp"

#include <algorithm>

#include "generators/matrix_market/instance_folder.hpp"
#include "solvers/model/errors.hpp"
#include "solvers/model/vectors.hpp"

namespace bqbench {
namespace {

/// Puts a vector in the order of node ids into the order of a tree that is whole on this rank.
std::vector<double> in_tree_order(const Tree& whole, Axis axis, std::span<const double> by_id) {
  std::vector<const Node*> nodes(whole.nodes().size());
  for (const Node& node : whole.nodes()) nodes[node.id] = &node;
  std::vector<double> ordered(by_id.size());
  for (const Node* node : nodes) {
    std::ranges::copy(by_id.first(extent(*node, axis)), part(ordered, *node, axis).begin());
    by_id = by_id.subspan(extent(*node, axis));
  }
  return ordered;
}

}  // namespace

// Rank 0 builds A again, whole. D and b are gathered, since an iterate's depend on the ranks.
void dump_instance(const std::string& folder, const InstanceSpec& spec, const Instance& instance,
                   std::span<const double> whole_dy) {
  const Communicator& comm = instance.tree.comm();
  if (comm.size() == 1) return write_instance(folder, instance, whole_dy);
  const std::vector<double> d = gather_vector(instance.tree, Axis::columns, instance.d);
  const std::vector<double> b = gather_vector(instance.tree, Axis::rows, instance.b);
  comm.agree([&] {
    if (comm.rank() != 0) return;
    Record unused;
    Instance whole = load_instance(spec, {}, {}, unused);
    if (whole.d.size() != d.size() || whole.b.size() != b.size()) {
      throw InputError("--dump: this problem is presolved otherwise on one rank; use --ranks 1");
    }
    whole.d = in_tree_order(whole.tree, Axis::columns, d);
    whole.b = in_tree_order(whole.tree, Axis::rows, b);
    write_instance(folder, whole, whole_dy);
  });
}

}  // namespace bqbench
