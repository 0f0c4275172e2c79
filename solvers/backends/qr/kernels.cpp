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
  return {hwy::TargetName(HWY_TARGET), kLanes, scale, factorize_leaves, absorb, fold, unfold};
}

}  // namespace bqbench::qr::HWY_NAMESPACE

#if HWY_ONCE
namespace bqbench::qr {

HWY_EXPORT(target_kernels);

Kernels best_kernels() {
  return HWY_DYNAMIC_DISPATCH(target_kernels)();
}

}  // namespace bqbench::qr
#endif
