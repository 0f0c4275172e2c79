#include "solvers/model/tree.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>
#include <tuple>
#include <utility>

#include "solvers/model/errors.hpp"

namespace bqbench {
namespace {

using TeamKey = std::pair<int, RankRange>;  // depth and holders

/// Neighbouring teams share a rank, so in rank order each would wait for the one before.
/// Even teams go first, then odd ones.
std::map<TeamKey, int> team_turns(const std::vector<RankRange>& holders,
                                  const std::vector<int>& depth) {
  std::map<TeamKey, int> turns;
  for (std::size_t id = 0; id < holders.size(); ++id) {
    if (holders[id].count > 1) turns[{depth[id], holders[id]}] = 0;
  }
  int count = 0;
  for (auto& team : turns) team.second = count++ % 2;
  return turns;
}

}  // namespace

Tree::Tree(const TreeShape& shape, const std::function<NodeBlocks(int)>& blocks, Communicator comm,
           Split split)
    : comm_(std::move(comm)) {
  comm_.agree([&] {
    shape.validate();
    place_nodes(shape, split);
    attach_blocks([&](const Node& node) {
      NodeBlocks made = blocks(node.id);
      if (made.a.rows() != shape.rows[node.id] || made.a.columns() != shape.columns[node.id]) {
        throw InputError(fmt::format("node {}: A is {}x{}, but the shape says {}x{}", node.id,
                                     made.a.rows(), made.a.columns(), shape.rows[node.id],
                                     shape.columns[node.id]));
      }
      return made;
    });
  });
  const bool here = std::ranges::any_of(nodes_, [](const Node& node) { return node.u.rows() > 0; });
  linking_rows_ = comm_.max(here ? 1 : 0) > 0;
}

Tree Tree::with_blocks(const std::function<NodeBlocks(const Node&)>& blocks) const {
  return with_blocks(blocks, linking_rows_);
}

Tree Tree::with_blocks(const std::function<NodeBlocks(const Node&)>& blocks,
                       bool linking_rows) const {
  Tree other = *this;
  other.linking_rows_ = linking_rows;
  other.attach_blocks(
      [&](const Node& node) { return blocks(nodes_[&node - other.nodes_.data()]); });
  return other;
}

void Tree::place_nodes(const TreeShape& shape, Split split) {
  const std::vector<RankRange> holders = distribute(shape, comm_.size(), split);
  const std::vector<int> depth = shape.depths();
  const std::map<TeamKey, int> turns = team_turns(holders, depth);
  stages_ = std::ranges::max(depth) + 1;

  std::vector<int> held;
  std::vector<bool> has_children(shape.size());
  for (int id = 0; id < shape.size(); ++id) {
    if (id > 0) has_children[shape.parent[id]] = true;
    if (holders[id].contains(comm_.rank())) held.push_back(id);
  }
  std::ranges::sort(held, {}, [&](int id) {
    const bool is_private = holders[id].count == 1;
    return std::tuple(is_private, depth[id], is_private ? 0 : turns.at({depth[id], holders[id]}),
                      holders[id].first, holders[id].count, shape.parent[id], id);
  });

  std::vector<int> index_of(shape.size());
  nodes_.resize(held.size());
  for (int index = 0; index < std::ssize(held); ++index) {
    const int id = held[index];
    index_of[id] = index;
    Node& node = nodes_[index];
    node.id = id;
    node.parent = id == 0 ? -1 : index_of[shape.parent[id]];
    node.depth = depth[id];
    node.leaf = !has_children[id];
    node.owned = holders[id].first == comm_.rank();
    if (waves_.empty() || waves_.back().depth != node.depth ||
        waves_.back().holders != holders[id]) {
      waves_.push_back({index, index, node.depth, holders[id]});
    }
    ++waves_.back().last;
  }
}

void Tree::attach_blocks(const std::function<NodeBlocks(const Node&)>& blocks) {
  rows_ = columns_ = 0;
  for (Node& node : nodes_) {
    static_cast<NodeBlocks&>(node) = blocks(node);
    if (node.parent < 0 && node.t.columns() == 0) node.t = Block::dense(node.rows(), 0, {});
    const int linked = node.parent < 0 ? 0 : nodes_[node.parent].columns();
    if (node.t.rows() != node.rows() || node.t.columns() != linked) {
      throw InputError(
          fmt::format("node {}: T is {}x{}, but its rows and its parent's columns "
                      "make {}x{}",
                      node.id, node.t.rows(), node.t.columns(), node.rows(), linked));
    }
    if (node.u.values().empty()) {
      node.u = {};
    } else if (const int above = node.parent < 0 ? 0 : nodes_[node.parent].rows();
               node.u.rows() != above || node.u.columns() != node.columns()) {
      throw InputError(
          fmt::format("node {}: U is {}x{}, but its parent's rows and its columns make {}x{}",
                      node.id, node.u.rows(), node.u.columns(), above, node.columns()));
    } else if (!linking_rows_) {
      throw InputError(
          fmt::format("node {} has a U, but the tree is to have no linking rows", node.id));
    }
    node.row_offset = std::exchange(rows_, rows_ + node.rows());
    node.column_offset = std::exchange(columns_, columns_ + node.columns());
  }
}

TreeTotals totals(const Tree& tree) {
  TreeTotals own;
  for (const Node& node : tree.nodes()) {
    if (!node.owned) continue;
    own.nodes += 1;
    own.leaves += node.leaf ? 1 : 0;
    own.rows += node.rows();
    own.columns += node.columns();
    own.nonzeros += static_cast<double>(node.nonzeros());
    own.flops += node_flops(node.rows(), node.columns(), node.t.columns(), node.leaf);
  }
  std::array sums{own.nodes, own.leaves, own.rows, own.columns, own.nonzeros, own.flops};
  tree.comm().sum(sums);
  return {sums[0], sums[1], sums[2], sums[3], sums[4], sums[5]};
}

}  // namespace bqbench
