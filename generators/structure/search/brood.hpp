#pragma once

#include <optional>
#include <vector>

#include "generators/structure/search/graph.hpp"

namespace bqbench::structure {

/// How alike the children of a node are, from most to least.
enum class Kinship {
  twins,   ///< of one size, and the border meets them at the same places, or with the same looks
  close,   ///< of about one size
  uneven,  ///< the border meets them alike, as it does subtrees with different fan-outs
  unlike,  ///< they only share the border
};

/// The pieces that a border leaves, dealt out to the children of one node.
struct Brood {
  Regions pieces;
  Lists<int> children;  ///< the pieces of each, with like pieces at like places
  std::vector<int>
      rest;  ///< pieces that stay with the node, though they may hold more of the children
  Kinship kinship = Kinship::twins;
  double cover = 0;  ///< their share of the mass
  int linking_rows = 0;
  int linking_columns = 0;
  bool plain = false;  ///< so clear that no other border is worth trying

  /// Lower is better. Scenarios share columns, while rows cut a model into products or regions.
  [[nodiscard]] double penalty() const {
    const double width =
        1.0 + (linking_rows > linking_columns ? 16.0 : 1.0) * linking_rows + linking_columns;
    return width * (1 << 2 * static_cast<int>(kinship)) / (cover * cover);
  }
};

/// Takes grown regions. Empty unless the pieces look like scenarios: the border is thin, and meets
/// all of them in much the same way.
std::optional<Brood> gather_brood(const Graph& graph, Regions regions);

}  // namespace bqbench::structure
