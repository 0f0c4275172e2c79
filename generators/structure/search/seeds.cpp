#include "generators/structure/search/seeds.hpp"

#include <algorithm>
#include <cstdlib>
#include <iterator>
#include <set>
#include <tuple>
#include <unordered_map>
#include <utility>

namespace bqbench::structure {
namespace {

/// Parts that merge as vertices are added.
class Merger {
 public:
  explicit Merger(const Graph& graph) : graph_(graph), link_(graph.size()), mass_(graph.size()) {}

  void add(int vertex) {
    int root = link_[vertex] = vertex;
    mass_[root] = graph_.mass(vertex);
    squares_ += mass_[root] * mass_[root];
    for (const int next : graph_.neighbours[vertex]) {
      if (mass_[next] == 0) continue;
      int other = root_of(next);
      if (other == root) continue;
      if (mass_[other] > mass_[root]) std::swap(other, root);
      squares_ += 2.0 * mass_[root] * mass_[other];
      mass_[root] += mass_[other];
      link_[other] = root;
    }
    largest_ = std::max(largest_, mass_[root]);
  }

  [[nodiscard]] double largest() const { return largest_; }
  /// Whether the largest part has rivals: one of a third of its mass, or a dozen of a tenth.
  [[nodiscard]] bool broken() const {
    return largest_ > 0 && largest_ * largest_ <= 0.9 * squares_;
  }

 private:
  int root_of(int vertex) {
    while (link_[vertex] != vertex) vertex = link_[vertex] = link_[link_[vertex]];
    return vertex;
  }

  const Graph& graph_;
  std::vector<int> link_;
  std::vector<double> mass_;  // 0 until the vertex is added
  double largest_ = 0;
  double squares_ = 0;
};

/// A shortest path from `first` to a farthest vertex, backwards.
std::vector<int> path_to_farthest(const Graph& graph, int first, int longest) {
  std::vector<int> before(graph.size(), -1);
  std::vector<int> queue{first};
  queue.reserve(graph.size());
  before[first] = first;
  for (std::size_t at = 0; at < queue.size(); ++at) {
    for (const int next : graph.neighbours[queue[at]]) {
      if (before[next] >= 0 || graph.degree(next) > longest) continue;
      before[next] = queue[at];
      queue.push_back(next);
    }
  }
  std::vector<int> path{queue.back()};
  while (path.back() != first) path.push_back(before[path.back()]);
  return path;
}

std::vector<int> longest_path(const Graph& graph, int longest) {
  Regions parts{std::vector<int>(graph.size(), Regions::kOpen)};
  for (int vertex = 0; vertex < graph.size(); ++vertex) {
    if (graph.degree(vertex) > longest) parts.of[vertex] = Regions::kBorder;
  }
  add_components(graph, parts);
  if (parts.count == 0) return {};
  const std::vector<double> masses = region_masses(graph, parts);
  const auto heaviest = std::ranges::max_element(masses) - masses.begin();
  const auto first = static_cast<int>(std::ranges::find(parts.of, heaviest) - parts.of.begin());
  return path_to_farthest(graph, path_to_farthest(graph, first, longest).front(), longest);
}

std::vector<std::uint64_t> looks_of(const Graph& graph, int steps) {
  std::vector<std::uint64_t> looks(graph.size());
  for (int vertex = 0; vertex < graph.size(); ++vertex) {
    looks[vertex] = mixed(graph.kind[vertex], graph.degree(vertex));
  }
  refine_looks(graph, steps, looks);
  return looks;
}

/// Random data can change a sign, or drop an entry nearby.
enum class Likeness { surroundings, sign_and_degree, sign, degree };

/// The neighbours of `hub` that look like its neighbour `model`.
Fan fan_of(const Graph& graph, const std::vector<std::uint64_t>& looks, int hub, int model,
           Likeness likeness) {
  const std::span<const int> around = graph.neighbours[hub];
  const auto look = [&](std::size_t at) {
    if (likeness == Likeness::surroundings) return looks[around[at]];
    const char negative = graph.negative[graph.neighbours.start[hub] + at];
    return mixed(mixed(graph.kind[around[at]], likeness == Likeness::degree ? 0 : negative),
                 likeness == Likeness::sign ? 0 : graph.degree(around[at]));
  };
  const std::uint64_t wanted = look(std::ranges::find(around, model) - around.begin());
  Fan fan;
  for (std::size_t at = 0; at < around.size(); ++at) {
    if (look(at) == wanted) fan.push_back(around[at]);
  }
  return fan;
}

/// The smallest set of two or more neighbours that look the same, and lead somewhere.
Fan smallest_fan(const Graph& graph, const std::vector<std::uint64_t>& looks, int hub) {
  Fan around;
  std::ranges::copy_if(graph.neighbours[hub], std::back_inserter(around),
                       [&](int next) { return graph.degree(next) > 1; });
  std::ranges::sort(around, {}, [&](int next) { return std::pair(looks[next], next); });
  Fan fan;
  for (auto first = around.begin(); first != around.end();) {
    const auto end =
        std::find_if(first, around.end(), [&](int next) { return looks[next] != looks[*first]; });
    if (end - first > 1 && (fan.empty() || end - first < std::ssize(fan))) fan.assign(first, end);
    first = end;
  }
  return fan;
}

}  // namespace

Sieve::Sieve(const Graph& graph, std::vector<int> rank) : graph_(graph), rank_(std::move(rank)) {
  const auto by_rank = Lists<int>::grouped(std::ranges::max(rank_) + 1, [&](auto add) {
    for (int vertex = 0; vertex < graph.size(); ++vertex) add(rank_[vertex], vertex);
  });
  Merger parts(graph);
  std::vector<std::pair<int, double>> broken;  // the first rank that is left out, the largest part
  for (int level = 0; level < by_rank.size(); ++level) {
    if (by_rank.length(level) == 0) continue;
    if (parts.broken()) broken.emplace_back(level, parts.largest());
    for (const int vertex : by_rank[level]) parts.add(vertex);
  }
  if (parts.broken()) broken.emplace_back(by_rank.size(), parts.largest());
  double bar = graph.mass();
  std::ranges::reverse(broken);
  for (const auto& [level, largest] : broken) {
    if (largest > bar) continue;
    breaks_.push_back(level);
    bar = largest / 2;
  }
}

Regions Sieve::seeds(int rank) const {
  Regions parts{std::vector<int>(graph_.size())};
  for (int vertex = 0; vertex < graph_.size(); ++vertex) {
    parts.of[vertex] = rank_[vertex] < rank ? Regions::kOpen : Regions::kBorder;
  }
  add_components(graph_, parts);
  const std::vector<double> masses = region_masses(graph_, parts);
  const double least = std::ranges::max(masses) / 3;
  std::vector<int> seed_of(masses.size());
  parts.count = 0;
  for (std::size_t part = 0; part < masses.size(); ++part) {
    seed_of[part] = masses[part] >= least ? parts.count++ : Regions::kOpen;
  }
  for (int& part : parts.of) part = part >= 0 ? seed_of[part] : Regions::kOpen;
  return parts;
}

std::vector<int> reach(const Graph& graph, const Regions& regions) {
  std::vector<int> counts(graph.size());
  std::vector<int> seen_from(regions.count, -1);
  for (int vertex = 0; vertex < graph.size(); ++vertex) {
    if (regions.of[vertex] != Regions::kBorder) continue;
    for (const int next : graph.neighbours[vertex]) {
      const int region = regions.of[next];
      if (region >= 0 && std::exchange(seen_from[region], vertex) != vertex) ++counts[vertex];
    }
  }
  return counts;
}

std::vector<Fan> rare_fans(const Graph& graph) {
  constexpr int kSteps = 12;
  constexpr std::size_t kMostFans = 6;
  const std::vector<std::uint64_t> looks = looks_of(graph, kSteps);
  std::unordered_map<std::uint64_t, std::size_t> index;
  std::vector<std::tuple<bool, int, int>> sorts;  // whether of rows, how many, and the first
  for (int vertex = 0; vertex < graph.size(); ++vertex) {
    if (graph.degree(vertex) < 2) continue;
    const auto [entry, is_new] = index.try_emplace(looks[vertex], sorts.size());
    if (is_new) sorts.emplace_back(graph.is_row(vertex), 0, vertex);
    ++std::get<1>(sorts[entry->second]);
  }
  std::ranges::sort(sorts);
  std::vector<Fan> fans;
  std::set<std::tuple<bool, int, std::size_t>> tried;
  for (const auto& [of_rows, count, hub] : sorts) {
    if (fans.size() >= (of_rows ? kMostFans : kMostFans - 2)) continue;
    Fan fan = smallest_fan(graph, looks, hub);
    if (!fan.empty() && tried.emplace(of_rows, count, fan.size()).second) {
      fans.push_back(std::move(fan));
    }
  }
  return fans;
}

std::vector<Fan> central_fans(const Graph& graph, int longest) {
  constexpr int kFarthestFromMiddle = 16;
  constexpr std::size_t kMostFans = 8;
  const std::vector<int> path = longest_path(graph, longest);
  const std::vector<std::uint64_t> looks = looks_of(graph, 3);
  const int middle = static_cast<int>(path.size()) / 2;
  // First come the fans in which the path both arrives and leaves.
  std::vector<std::pair<std::tuple<bool, int, Likeness>, Fan>> found;
  for (int at = std::max(1, middle - kFarthestFromMiddle);
       at <= middle + kFarthestFromMiddle && at + 1 < std::ssize(path); ++at) {
    for (const Likeness likeness :
         {Likeness::surroundings, Likeness::sign_and_degree, Likeness::sign, Likeness::degree}) {
      for (const int step : {-1, 1}) {
        Fan fan = fan_of(graph, looks, path[at], path[at + step], likeness);
        if (fan.size() < 2) continue;
        const bool passes = std::ranges::count(fan, path[at - step]) == 0;
        found.emplace_back(std::tuple(passes, std::abs(at - middle), likeness), std::move(fan));
      }
    }
  }
  std::ranges::sort(found);
  std::vector<Fan> fans;
  for (auto& candidate : found) {
    if (fans.size() < kMostFans && std::ranges::count(fans, candidate.second) == 0) {
      fans.push_back(std::move(candidate.second));
    }
  }
  return fans;
}

}  // namespace bqbench::structure
