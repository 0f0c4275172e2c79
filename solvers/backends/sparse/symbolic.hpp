#pragma once

#include "solvers/backends/sparse/front.hpp"

namespace bqbench::sparse {

/// Lays out L and the Schur complement in panels, and lists the updates of each. The front's terms
/// must have their positions.
void plan_elimination(Front& front);

}  // namespace bqbench::sparse
