#pragma once

#include "solvers/backends/registry.hpp"

namespace bqbench {

/// BQ on sparse blocks, with one node to a SIMD lane. Its back-end is an `AugmentedBackend`.
BackendInfo bq_sparse_backend();

/// For tests: `always_deal` splits shared nodes among their holders, whether or not that pays.
std::unique_ptr<Backend> create_sparse_backend(const BackendOptions& options, bool always_deal);

}  // namespace bqbench
