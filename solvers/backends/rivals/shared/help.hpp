#pragma once

#include <memory>

#include "solvers/backends/backend.hpp"

// Help is what rescues a poor factorization: a shift of the diagonal, and iterations that take the
// shift away again. Stability can be compared only if both sides have it, or neither.

namespace bqbench {

/// A second base for a back-end that helps itself.
class HelpsItself {
 public:
  virtual ~HelpsItself() = default;

  /// From now on no breakdown raises the shift, and `solve` applies the factors once.
  virtual void withhold_help() = 0;
};

std::unique_ptr<Backend> without_help(std::unique_ptr<Backend> backend);

/// With the shift and the conjugate gradients that the rival strategies have. On one rank.
std::unique_ptr<Backend> with_help(std::unique_ptr<Backend> backend);

}  // namespace bqbench
