#pragma once

#include <memory>
#include <optional>

#include "solvers/backends/registry.hpp"
#include "solvers/linalg/tiles/plan.hpp"

namespace bqbench {

/// BQ at any depth on any number of ranks, with vector kernels chosen by CPU and block shape.
BackendInfo bq_simd_backend();

/// Overrides of what bq-simd would choose, for tests and for comparing its kernels.
struct SimdChoices {
  std::optional<int> most_lanes;  ///< 8 allows AVX-512, 4 AVX2, 2 SSSE3 and NEON, 1 no vectors
  std::optional<simd::Kernel> kernel;
};

std::unique_ptr<Backend> create_simd_backend(const BackendOptions& options, SimdChoices choices);

}  // namespace bqbench
