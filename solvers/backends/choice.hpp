#pragma once

#include <span>
#include <string>
#include <vector>

#include "solvers/backends/registry.hpp"

namespace bqbench {

struct BackendChoice {
  std::vector<BackendInfo> backends;
  std::string reason;  ///< names them, and says why
};

/// The back-end that is forecast to be fastest on this tree, followed by one that stays accurate
/// near the optimum if it does not. Collective.
BackendChoice choose_backends(const Registry& registry, const Tree& tree);
/// The same ranking before the tree exists. It is a guess, since no back-end can look closer.
BackendChoice choose_backends(const Registry& registry, std::span<const StageSize> stages,
                              int ranks);
/// The back-ends of the choice on a tree.
std::vector<BackendInfo> default_backends(const Registry& registry, const Tree& tree);

}  // namespace bqbench
