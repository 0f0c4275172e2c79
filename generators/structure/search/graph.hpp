#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "generators/plain/plain_lp.hpp"
#include "solvers/linalg/lists.hpp"

namespace bqbench::structure {

/// A matrix as a graph: a vertex for each row, then one for each column, and an edge for an entry.
struct Graph {
  int rows = 0;
  Lists<int> neighbours;
  std::vector<char> negative;  ///< the entry's sign, for each of `neighbours.items`
  std::vector<char> kind;      ///< `bound_kind` of each vertex

  [[nodiscard]] int size() const { return neighbours.size(); }
  [[nodiscard]] bool is_row(int vertex) const { return vertex < rows; }
  [[nodiscard]] int degree(int vertex) const { return neighbours.length(vertex); }
  /// The measure of work and size.
  [[nodiscard]] double mass(int vertex) const { return 1 + degree(vertex); }
  [[nodiscard]] double mass() const { return 1.0 * size() + neighbours.entries(); }
  /// Whether the patterns are equal.
  [[nodiscard]] bool mirrors(const Graph& other) const;
};

/// Tells which bounds are finite, and whether they are equal.
char bound_kind(double lower, double upper);

Graph graph_of(const PlainLp& lp);

/// Cuts parts out of one graph, each in time for its own size.
class Subgraphs {
 public:
  explicit Subgraphs(const Graph& whole) : whole_(whole), place_(whole.size(), -1) {}

  /// The vertices keep their order, in which the rows must come first.
  Graph of(std::span<const int> vertices);

 private:
  const Graph& whole_;
  std::vector<int> place_;
};

/// Disjoint sets of vertices, with no edge from one to another.
struct Regions {
  static constexpr int kOpen = -1;
  static constexpr int kBorder = -2;

  std::vector<int> of;  ///< by vertex: a region, or one of the marks
  int count = 0;
};

/// Makes a new region of each connected set of open vertices.
void add_components(const Graph& graph, Regions& regions);

/// The mass of each region.
std::vector<double> region_masses(const Graph& graph, const Regions& regions);

/// Widens all regions at one pace into the open vertices. A vertex that two reach in one step
/// becomes border, and what lies behind the border stays open. So seeds at like places in all
/// scenarios grow into exactly the scenarios, with the linking rows and columns as the border.
void grow(const Graph& graph, Regions& regions);

/// Colour refinement: folds into each vertex's hash those of all within so many steps of it.
void refine_looks(const Graph& graph, int steps, std::vector<std::uint64_t>& looks);

/// Folds a value into a hash.
inline std::uint64_t mixed(std::uint64_t hash, std::uint64_t value) {
  hash = (hash ^ (value + 0x9E3779B97F4A7C15)) * 0xBF58476D1CE4E5B9;
  return (hash ^ hash >> 29) * 0x94D049BB133111EB;
}

}  // namespace bqbench::structure
