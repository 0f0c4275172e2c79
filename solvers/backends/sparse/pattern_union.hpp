#pragma once

#include <vector>

#include "solvers/backends/sparse/outline.hpp"
#include "solvers/parallel/team.hpp"

// Unions of patterns. Each result is sorted and has no link twice.

namespace bqbench::sparse {

/// Of any links with no negative index, in linear time.
std::vector<Link> distinct_links(const std::vector<Link>& links);

/// Of the sorted patterns of the ranks in `team`, which all call this.
std::vector<Link> team_union(const Communicator& comm, RankRange team, std::vector<Link> links);

}  // namespace bqbench::sparse
