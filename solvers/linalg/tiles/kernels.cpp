// Compiles the kernels once for each instruction set.

#include "solvers/linalg/tiles/kernels.hpp"

#include "solvers/linalg/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solvers/linalg/tiles/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "solvers/linalg/tiles/block_solve-inl.hpp"
#include "solvers/linalg/tiles/lane_solve-inl.hpp"
#include "solvers/linalg/tiles/pack-inl.hpp"

namespace bqbench::simd::HWY_NAMESPACE {

Target target_kernels() {
  return {kLanes,
          {block::scale, block::gram, block::eliminate, block::divide, block::forward,
           block::backward, block::add_product<false>, block::add_product<true>},
          {lane::kStrip, lane::factorize, lane::solve_up, lane::solve_down, lane::add_lanes,
           lane::divide, lane::forward, lane::backward},
          {pack::vectors, pack::strips, pack::transposed_strips}};
}

}  // namespace bqbench::simd::HWY_NAMESPACE

#if HWY_ONCE
namespace bqbench::simd {

Target kernels_for(const InstructionSet& set) {
  return BQBENCH_FOR_SET(target_kernels, set)();
}

}  // namespace bqbench::simd
#endif
