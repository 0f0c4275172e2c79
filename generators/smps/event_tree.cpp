#include "generators/smps/event_tree.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <utility>

#include "generators/random/stream.hpp"

namespace bqbench::smps {
namespace {

/// Draws an index with given probabilities.
class Lottery {
 public:
  explicit Lottery(std::vector<double> probabilities) : cumulative_(std::move(probabilities)) {
    std::partial_sum(cumulative_.begin(), cumulative_.end(), cumulative_.begin());
  }

  [[nodiscard]] int draw(RandomStream random) const {
    const auto drawn = std::ranges::lower_bound(cumulative_, random.unit() * cumulative_.back());
    return static_cast<int>(drawn - cumulative_.begin());
  }

 private:
  std::vector<double> cumulative_;
};

}  // namespace

EventTree::EventTree(const Randomness& randomness, int stages, std::int64_t sample,
                     std::uint64_t seed)
    : randomness_(randomness), known_in_(stages), acting_on_(stages) {
  for (int d = 0; d < std::ssize(randomness.distributions); ++d) {
    const Distribution& distribution = randomness.distributions[d];
    place_in_stage_.push_back(static_cast<int>(known_in_[distribution.stage].size()));
    known_in_[distribution.stage].push_back(d);
    for (const Changes& outcome : distribution.outcomes) {
      for (const Change& change : outcome) {
        std::vector<int>& acting = acting_on_[change.stage];
        if (acting.empty() || acting.back() != d) acting.push_back(d);
      }
    }
  }
  nodes_.push_back({-1, 0, 1, 0, 0});
  outcomes_.resize(known_in_[0].size());
  if (sample == 0) {
    enumerate();
  } else {
    draw(sample, seed);
  }
}

std::vector<double> EventTree::list_combinations(int stage) {
  const std::vector<int>& known = known_in_[stage];
  std::vector<double> chances;
  std::vector<int> digits(known.size());
  for (bool carry = false; !carry;) {
    outcomes_.insert(outcomes_.end(), digits.begin(), digits.end());
    double chance = 1;
    carry = true;
    for (std::size_t i = known.size(); i-- > 0;) {
      const std::vector<double>& probabilities = randomness_.distributions[known[i]].probabilities;
      chance *= probabilities[digits[i]];
      if (carry) carry = ++digits[i] == std::ssize(probabilities);
      if (carry) digits[i] = 0;
    }
    chances.push_back(chance);
  }
  return chances;
}

void EventTree::enumerate() {
  std::vector<double> drawn_chance{1};  // by node: of its distributions' outcomes so far
  int parent = 0;
  for (int stage = 1; stage < std::ssize(known_in_); ++stage) {
    const std::size_t first_outcome = outcomes_.size();
    const std::vector<double> chances = list_combinations(stage);
    const auto branches = randomness_.scenarios.stage(stage);
    std::vector<std::vector<int>> children(randomness_.scenarios.stage(stage - 1).size());
    for (int b = 0; b < std::ssize(branches); ++b) children[branches[b].parent].push_back(b);

    for (const auto stage_end = std::ssize(nodes_); parent < stage_end; ++parent) {
      for (const int branch : children[nodes_[parent].scenario_node]) {
        for (std::size_t c = 0; c < chances.size(); ++c) {
          drawn_chance.push_back(drawn_chance[parent] * chances[c]);
          nodes_.push_back({parent, stage, branches[branch].probability * drawn_chance.back(),
                            branch, first_outcome + c * known_in_[stage].size()});
        }
      }
    }
  }
}

void EventTree::draw(std::int64_t sample, std::uint64_t seed) {
  std::vector<Lottery> lotteries;
  for (const Distribution& distribution : randomness_.distributions) {
    lotteries.emplace_back(distribution.probabilities);
  }
  std::vector<double> chances;
  std::vector<std::vector<int>> paths;
  for (const ScenarioTree::Node& leaf : randomness_.scenarios.leaves()) {
    paths.push_back(randomness_.scenarios.path(static_cast<int>(chances.size())));
    chances.push_back(leaf.probability);
  }
  const Lottery scenarios(std::move(chances));

  std::vector<int> node_of(sample);
  for (int stage = 1; stage < std::ssize(known_in_); ++stage) {
    std::map<std::vector<int>, std::vector<int>> draws;  // by parent, scenario node and outcomes
    for (int s = 0; s < sample; ++s) {
      std::vector<int> key{node_of[s], paths[scenarios.draw({seed, std::uint64_t(s), 0})][stage]};
      for (const int d : known_in_[stage]) {
        key.push_back(lotteries[d].draw({seed, std::uint64_t(s), std::uint64_t(d) + 1}));
      }
      draws[std::move(key)].push_back(s);
    }
    for (const auto& [key, members] : draws) {
      for (const int s : members) node_of[s] = static_cast<int>(nodes_.size());
      const double share = static_cast<double>(members.size()) / static_cast<double>(sample);
      nodes_.push_back({key[0], stage, share, key[1], outcomes_.size()});
      outcomes_.insert(outcomes_.end(), key.begin() + 2, key.end());
    }
  }
}

void EventTree::collect_changes(int id, std::vector<Change>& changes) const {
  const Node& node = nodes_[id];
  changes = randomness_.scenarios.stage(node.stage)[node.scenario_node].changes;
  for (const int d : acting_on_[node.stage]) {
    const Distribution& distribution = randomness_.distributions[d];
    const Node* deciding = &node;
    while (deciding->stage > distribution.stage) deciding = &nodes_[deciding->parent];
    // Before it is known, all its outcomes agree.
    const int outcome = node.stage < distribution.stage
                            ? 0
                            : outcomes_[deciding->first_outcome + place_in_stage_[d]];
    const std::span<const Change> own = of_stage(distribution.outcomes[outcome], node.stage);
    changes.insert(changes.end(), own.begin(), own.end());
  }
}

std::vector<double> count_nodes(const Randomness& randomness, int stages) {
  std::vector<double> nodes(stages, 1);
  for (const Distribution& distribution : randomness.distributions) {
    nodes[distribution.stage] *= static_cast<double>(distribution.outcomes.size());
  }
  std::partial_sum(nodes.begin(), nodes.end(), nodes.begin(), std::multiplies());
  for (int stage = 0; stage < stages; ++stage) {
    nodes[stage] *= static_cast<double>(randomness.scenarios.stage(stage).size());
  }
  return nodes;
}

}  // namespace bqbench::smps
