#pragma once

#include "generators/structure/search/find_tree.hpp"
#include "generators/structure/structured_lp.hpp"

namespace bqbench::structure {

/// Fills in the labels that are open. Throws InputError if they do not fit the LP, and names the
/// first row that crosses from one branch to another.
Partition partition_by(const PlainLp& lp, const TreeLabels& labels);

}  // namespace bqbench::structure
