#pragma once

#include "solvers/backends/registry.hpp"

namespace bqbench {

/// Split variables: a copy of each linking column for each node that uses it.
BackendInfo split_backend();

}  // namespace bqbench
