#pragma once

#include "generators/random/random_instance.hpp"
#include "generators/random/stream.hpp"

namespace bqbench {

/// A ragged tree with few sizes of block, so that its leaves fall into batches of several kinds.
inline TreeShape mixed_shape(std::uint64_t seed) {
  TreeShape shape = ragged_shape(3, 9, 1, seed);
  RandomStream random(seed, 0, 0);
  for (int id = 0; id < shape.size(); ++id) {
    shape.rows[id] = random.integer(0, 2);
    shape.columns[id] = random.integer(5, 6);
  }
  return shape;
}

}  // namespace bqbench
