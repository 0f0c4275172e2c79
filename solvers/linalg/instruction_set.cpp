#include "solvers/linalg/instruction_set.hpp"

#include <algorithm>

#include "solvers/linalg/targets.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solvers/linalg/instruction_set.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

namespace bqbench::HWY_NAMESPACE {

/// Outside the target's attributes, so that any processor can run it.
InstructionSet describe(int index) {
  const std::string_view name = hwy::TargetName(HWY_TARGET);
  constexpr int kLanes = HWY_TARGET == HWY_SCALAR ? 1 : HWY_MAX_BYTES / sizeof(double);
  return {name == "AVX3" ? "AVX-512" : name, kLanes, index};
}

}  // namespace bqbench::HWY_NAMESPACE

#if HWY_ONCE
namespace bqbench {

HWY_EXPORT(describe);

// Dispatch remembers the best set, whereas asking the processor is slow in a virtual machine. A
// processor that runs one set runs all narrower ones.
std::vector<InstructionSet> instruction_sets() {
  const std::string_view best = HWY_DYNAMIC_DISPATCH(describe)(0).name;
  const auto versions = BQBENCH_VERSIONS(describe);
  std::vector<InstructionSet> sets;
  for (int index = 0; index < std::ssize(versions); ++index) {
    if (versions[index] == nullptr) continue;
    const InstructionSet set = versions[index](index);
    if (sets.empty() ? set.name == best : set.lanes < sets.back().lanes) sets.push_back(set);
  }
  return sets;
}

InstructionSet common_instruction_set(const Communicator& comm, int most_lanes) {
  const std::vector<InstructionSet> sets = instruction_sets();
  const double lanes = comm.min(std::min(sets.front().lanes, most_lanes));
  return *std::find_if(sets.begin(), sets.end() - 1,
                       [&](const InstructionSet& set) { return set.lanes <= lanes; });
}

}  // namespace bqbench
#endif
