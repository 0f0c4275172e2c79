// Compiles the kernels once for each instruction set.

#include "solvers/backends/simd/kernels.hpp"

#include <algorithm>
#include <cstdint>

#include "solvers/linalg/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solvers/backends/simd/kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "solvers/backends/simd/block_solve-inl.hpp"
#include "solvers/backends/simd/lane_solve-inl.hpp"
#include "solvers/backends/simd/pack-inl.hpp"

namespace bqbench::simd::HWY_NAMESPACE {

/// Outside the target's attributes, so that any CPU can run it.
void add_if_supported(std::int64_t supported, std::vector<Target>& targets) {
  if (((supported | HWY_STATIC_TARGET) & HWY_TARGET) == 0) return;
  const std::string_view name = hwy::TargetName(HWY_TARGET);
  targets.push_back({name == "AVX3" ? "AVX-512" : name,
                     kLanes,
                     {block::scale, block::gram, block::eliminate, block::divide, block::forward,
                      block::backward, block::add_product<false>, block::add_product<true>},
                     {lane::kStrip, lane::factorize, lane::solve_up, lane::solve_down,
                      lane::add_lanes, lane::divide, lane::forward, lane::backward},
                     {pack::vectors, pack::strips, pack::transposed_strips}});
}

}  // namespace bqbench::simd::HWY_NAMESPACE

#if HWY_ONCE
namespace bqbench::simd {

std::vector<Target> supported_targets() {
  using Add = void (*)(std::int64_t, std::vector<Target>&);
  const Add compiled[] = {HWY_CHOOSE_TARGET_LIST(add_if_supported),
                          HWY_CHOOSE_FALLBACK(add_if_supported)};
  const std::int64_t supported = hwy::SupportedTargets();  // slow in a virtual machine
  std::vector<Target> targets;
  for (const Add add : compiled) {
    if (add != nullptr) add(supported, targets);
  }
  // Of two with as many lanes, the better comes first.
  const auto twins = [](const Target& a, const Target& b) { return a.lanes == b.lanes; };
  targets.erase(std::unique(targets.begin(), targets.end(), twins), targets.end());
  return targets;
}

Target widest_target(int most_lanes) {
  const std::vector<Target> targets = supported_targets();
  return *std::find_if(targets.begin(), targets.end() - 1,
                       [&](const Target& target) { return target.lanes <= most_lanes; });
}

}  // namespace bqbench::simd
#endif
