#pragma once

#include <memory>
#include <optional>

#include "solvers/backends/registry.hpp"
#include "solvers/linalg/tiles/plan.hpp"

namespace bqbench {

/// BQ in square-root form, which stays accurate up to the last iterate of an interior-point method.
BackendInfo bq_qr_backend();

/// For tests and comparisons: `Kernel::lanes` puts every leaf in a batch, and any other kernel
/// none.
std::unique_ptr<Backend> create_qr_backend(const BackendOptions& options,
                                           std::optional<simd::Kernel> kernel);

}  // namespace bqbench
