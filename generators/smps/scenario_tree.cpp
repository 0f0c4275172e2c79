#include "generators/smps/scenario_tree.hpp"

#include <utility>

namespace bqbench::smps {

ScenarioTree::ScenarioTree(int stages) : stages_(stages) {}

std::size_t ScenarioTree::add(int parent, int branch, double probability, const Changes& changes) {
  if (core_path_.empty()) {
    core_path_.push_back(0);
    stages_[0].push_back({-1, 0, inherit({}, of_stage(changes, 0))});
  }
  stages_[0][0].probability += probability;

  const std::vector<int> inherited = path(parent);
  std::size_t bytes = 0;
  int node = 0;
  for (int stage = 1; stage < std::ssize(stages_); ++stage) {
    std::vector<Node>& nodes = stages_[stage];
    const int next = static_cast<int>(nodes.size());
    if (stage >= branch) {
      std::span<const Change> base;
      if (parent != kCore) base = nodes[inherited[stage]].changes;
      nodes.push_back({std::exchange(node, next), 0, inherit(base, of_stage(changes, stage))});
      bytes += sizeof(Node) + nodes.back().changes.size() * sizeof(Change);
    } else if (parent != kCore) {
      node = inherited[stage];
    } else {
      if (stage == std::ssize(core_path_)) {
        core_path_.push_back(next);
        nodes.push_back({node, 0, inherit({}, of_stage(changes, stage))});
      }
      node = core_path_[stage];
    }
    nodes[node].probability += probability;
  }
  return bytes;
}

std::vector<int> ScenarioTree::path(int scenario) const {
  if (scenario == kCore) return core_path_;
  std::vector<int> nodes(stages_.size());
  int node = scenario;
  for (std::size_t stage = nodes.size() - 1; stage > 0; --stage) {
    nodes[stage] = std::exchange(node, stages_[stage][node].parent);
  }
  return nodes;
}

void ScenarioTree::normalize() {
  const double total = total_probability();
  for (std::vector<Node>& nodes : stages_) {
    for (Node& node : nodes) node.probability /= total;
  }
}

}  // namespace bqbench::smps
