#pragma once

#include <functional>

#include "solvers/model/tree.hpp"

namespace bqbench {

/// What the last factorization and solve took, over all ranks. It explains a back-end's time.
struct Effort {
  double factor_nonzeros = 0;  ///< computed by `factorize` and kept for `solve`
  double factor_flops = 0;     ///< of `factorize`, with a multiply-add as two
  int iterations = 0;          ///< of `solve`; 0 for a direct method
};

/// A second base for a back-end that can state its effort. Ask for it with `dynamic_cast`.
class StatesEffort {
 public:
  virtual ~StatesEffort() = default;

  /// After a factorization. Collective.
  [[nodiscard]] virtual Effort effort() const = 0;
};

/// The sum over the whole tree's nodes, each counted once. Collective.
Effort effort_of_nodes(const Tree& tree, const std::function<Effort(const Node&)>& effort_of);

/// The entries of a triangle of order n, with its diagonal.
constexpr double triangle_entries(double n) {
  return n * (n + 1) / 2;
}

}  // namespace bqbench
