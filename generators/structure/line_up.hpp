#pragma once

#include "generators/structure/layout.hpp"

namespace bqbench::structure {

/// Orders and pads each node's rows and columns so that like ones stand at like places throughout
/// a stage, since the method presolves, scales and factorizes stage by stage. Fills `stencils` and
/// `conforms`.
void line_up(const PlainLp& lp, Layout& layout);

}  // namespace bqbench::structure
