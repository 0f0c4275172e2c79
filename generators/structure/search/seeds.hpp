#pragma once

#include <vector>

#include "generators/structure/search/graph.hpp"

// Guesses at a part of each scenario, from which `grow` can find the rest.

namespace bqbench::structure {

/// What is left of a graph without its vertices of high rank.
class Sieve {
 public:
  /// Ranks are at most the graph's size.
  Sieve(const Graph& graph, std::vector<int> rank);

  /// The ranks from which on the vertices must go for the graph to fall into parts of like size,
  /// highest first. Each halves the largest part that the one before leaves.
  [[nodiscard]] const std::vector<int>& breaks() const { return breaks_; }
  /// The large parts below that rank.
  [[nodiscard]] Regions seeds(int rank) const;

 private:
  const Graph& graph_;
  std::vector<int> rank_;
  std::vector<int> breaks_;
};

/// For each border vertex, the number of regions that it touches; 0 for the others.
std::vector<int> reach(const Graph& graph, const Regions& regions);

/// Like neighbours of one vertex.
using Fan = std::vector<int>;

/// Where scenarios have exactly one pattern, the root's vertices are the rarest in their looks, and
/// a linking one has a neighbour of the same looks in each subtree. The likeliest fans come first.
std::vector<Fan> rare_fans(const Graph& graph);

/// For a deep tree without such symmetry. A longest path joins two leaves by way of the root, so
/// the fans are near its middle. The path avoids vertices with more than `longest` entries, which
/// would cut across the stages.
std::vector<Fan> central_fans(const Graph& graph, int longest);

}  // namespace bqbench::structure
