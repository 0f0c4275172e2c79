#pragma once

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
/// The back-ends of that choice.
std::vector<BackendInfo> default_backends(const Registry& registry, const Tree& tree);

}  // namespace bqbench
