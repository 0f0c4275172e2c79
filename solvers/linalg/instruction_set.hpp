#pragma once

#include <string_view>
#include <vector>

#include "solvers/parallel/communicator.hpp"

namespace bqbench {

/// The doubles in the widest vector of any instruction set.
constexpr int kMostLanes = 8;

/// One of those that all kernels are compiled for. `BQBENCH_FOR_SET` finds a function's version.
struct InstructionSet {
  std::string_view name;
  int lanes = 1;
  int index = 0;  ///< in Highway's list of targets
};

/// Those that this processor runs, the widest first.
std::vector<InstructionSet> instruction_sets();

/// The widest that all ranks run, since the holders of a node must round alike. It has at most
/// `most_lanes`, unless none is so narrow. Collective.
InstructionSet common_instruction_set(const Communicator& comm = {}, int most_lanes = kMostLanes);

}  // namespace bqbench
