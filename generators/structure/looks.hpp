#pragma once

#include "generators/structure/layout.hpp"

namespace bqbench::structure {

/// Orders a node's rows and columns by what surrounds them, and not by the file. So nodes with one
/// pattern mostly get one order, however they were shuffled. The parent's slots must be final.
void sort_by_looks(const PlainLp& lp, Layout& layout, int node);

}  // namespace bqbench::structure
