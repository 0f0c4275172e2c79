#pragma once

#include <vector>

#include "generators/structure/layout.hpp"

namespace bqbench::structure {

/// Each node's probability, as far as the costs betray it, rounded to a power of two. A plain LP's
/// costs hold the probabilities as factors, and the method converges best if it knows them.
std::vector<double> estimate_weights(const PlainLp& lp, const Layout& layout);

}  // namespace bqbench::structure
