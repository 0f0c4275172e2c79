// Compiles the kernels once for each instruction set.

#include "solvers/backends/qr/kernels.hpp"

#include "solvers/linalg/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solvers/backends/qr/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "solvers/backends/qr/fold-inl.hpp"

namespace bqbench::qr::HWY_NAMESPACE {

Kernels target_kernels() {
  return {scale, factorize_leaves, absorb, fold, unfold};
}

}  // namespace bqbench::qr::HWY_NAMESPACE

#if HWY_ONCE
namespace bqbench::qr {

Kernels kernels_for(const InstructionSet& set) {
  return BQBENCH_FOR_SET(target_kernels, set)();
}

}  // namespace bqbench::qr
#endif
