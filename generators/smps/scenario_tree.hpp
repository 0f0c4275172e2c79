#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "generators/smps/changes.hpp"

namespace bqbench::smps {

/// The tree that a SCENARIOS section describes. A scenario is known by its leaf.
class ScenarioTree {
 public:
  struct Node {
    int parent;  ///< in the stage before
    double probability;
    Changes changes;  ///< of its own stage, inherited ones too
  };
  static constexpr int kCore = -1;

  explicit ScenarioTree(int stages);

  /// Adds a scenario that shares the nodes of scenario `parent`, or of `kCore`, before stage
  /// `branch`, and inherits its later values. A node of `kCore`, such as the root, takes its values
  /// from the first scenario that shares it. Returns the bytes that this took.
  std::size_t add(int parent, int branch, double probability, const Changes& changes);

  /// A scenario's node in every stage. For `kCore`, as far as a scenario has followed it.
  [[nodiscard]] std::vector<int> path(int scenario) const;
  [[nodiscard]] std::span<const Node> stage(int index) const { return stages_[index]; }
  [[nodiscard]] std::span<const Node> leaves() const { return stages_.back(); }
  [[nodiscard]] double total_probability() const { return stages_[0][0].probability; }
  void normalize();

 private:
  std::vector<std::vector<Node>> stages_;
  std::vector<int> core_path_;
};

}  // namespace bqbench::smps
