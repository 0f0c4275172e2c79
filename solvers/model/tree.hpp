#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "solvers/model/block.hpp"
#include "solvers/model/distribution.hpp"
#include "solvers/model/shape.hpp"
#include "solvers/parallel/communicator.hpp"

namespace bqbench {

/// A node's rows are `t x_parent + a x`, plus `u x_child` with the `u` of each child. The root's
/// `t` has no columns. A row in which some child's `u` has an entry is a *linking row*.
struct NodeBlocks {
  Block a;
  Block t;
  Block u = {};  ///< the parent's rows by this node's columns, or 0 x 0 if it has no entry
};

/// A node as one rank holds it.
struct Node : NodeBlocks {
  int id = 0;       ///< in the whole tree
  int parent = -1;  ///< index into `Tree::nodes()`
  int depth = 0;
  bool leaf = true;   ///< in the whole tree
  bool owned = true;  ///< true on one holder, which alone adds this node's terms to any sum
  std::size_t row_offset = 0;
  std::size_t column_offset = 0;

  [[nodiscard]] int rows() const { return a.rows(); }
  [[nodiscard]] int columns() const { return a.columns(); }
  /// Stored in all its blocks.
  [[nodiscard]] std::size_t nonzeros() const {
    return a.values().size() + t.values().size() + u.values().size();
  }
};

/// The nodes [first, last) of `Tree::nodes()`: independent, of one depth, with the same holders.
/// Siblings are adjacent.
struct Wave {
  int first = 0;
  int last = 0;
  int depth = 0;
  RankRange holders;

  [[nodiscard]] bool shared() const { return holders.count > 1; }
};

/// The part of the constraint matrix A that one rank holds: its own nodes and their ancestors.
///
/// A vector on the tree is a plain array with `rows()` or `columns()` entries, in the order of
/// `nodes()`. All holders of a shared node keep equal copies of its entries.
class Tree {
 public:
  /// Calls `blocks(id)` for the nodes that this rank holds. Collective.
  Tree(const TreeShape& shape, const std::function<NodeBlocks(int id)>& blocks,
       Communicator comm = {}, Split split = {});

  /// The same nodes on the same ranks with other blocks, which may have other sizes. It sends no
  /// message, so the new tree has this one's `has_linking_rows`, and refuses a `u` without that.
  [[nodiscard]] Tree with_blocks(const std::function<NodeBlocks(const Node&)>& blocks) const;
  /// Likewise, with another answer to `has_linking_rows`, which all ranks must state alike.
  [[nodiscard]] Tree with_blocks(const std::function<NodeBlocks(const Node&)>& blocks,
                                 bool linking_rows) const;

  [[nodiscard]] const Communicator& comm() const { return comm_; }
  /// Wave by wave, so parents come before their children.
  [[nodiscard]] std::span<const Node> nodes() const { return nodes_; }
  [[nodiscard]] const Node& node(int index) const { return nodes_[index]; }
  /// The shared waves by depth, then the private ones by depth. No team waits for a rank that
  /// walks this list from either end.
  [[nodiscard]] std::span<const Wave> waves() const { return waves_; }
  [[nodiscard]] std::span<const Node> nodes(const Wave& wave) const {
    return nodes().subspan(wave.first, wave.last - wave.first);
  }
  /// Of the whole tree.
  [[nodiscard]] int stages() const { return stages_; }
  /// False if no node of the whole tree has a `u`.
  [[nodiscard]] bool has_linking_rows() const { return linking_rows_; }
  /// Lengths of this rank's vectors.
  [[nodiscard]] std::size_t rows() const { return rows_; }
  [[nodiscard]] std::size_t columns() const { return columns_; }

 private:
  void place_nodes(const TreeShape& shape, Split split);
  void attach_blocks(const std::function<NodeBlocks(const Node&)>& blocks);

  Communicator comm_;
  std::vector<Node> nodes_;
  std::vector<Wave> waves_;
  int stages_ = 0;
  bool linking_rows_ = true;
  std::size_t rows_ = 0;
  std::size_t columns_ = 0;
};

/// Sums over the whole tree.
struct TreeTotals {
  double nodes = 0;
  double leaves = 0;
  double rows = 0;
  double columns = 0;
  double nonzeros = 0;
  double flops = 0;  ///< `node_flops`, which counts blocks as dense
};

/// Collective.
TreeTotals totals(const Tree& tree);

}  // namespace bqbench
