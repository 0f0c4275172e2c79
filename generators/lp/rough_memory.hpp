#pragma once

#include <span>

#include "solvers/model/shape.hpp"

namespace bqbench {

/// What a reader allows for an interior-point method: some twenty vectors, a slack for each row,
/// and factors about three times the size of A.
inline double rough_solve_bytes(std::span<const StageSize> stages) {
  double bytes = 0;
  for (const StageSize& stage : stages) {
    bytes += stage.nodes * (512 + 240 * stage.rows + 160 * stage.columns + 24 * stage.nonzeros);
  }
  return bytes;
}

}  // namespace bqbench
