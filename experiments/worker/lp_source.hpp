#pragma once

#include <optional>
#include <string>
#include <vector>

#include "experiments/worker/instance_spec.hpp"
#include "generators/lp/random_lp.hpp"

namespace bqbench {

struct SourcedLp {
  LinearProgram lp;
  InstanceInfo description;
  std::optional<double> planted_optimum = {};
  std::vector<std::string> remarks = {};  ///< the reader's notes and warnings
};

/// The SMPS problem or the model of `spec`, or else an LP of that kind on its blocks. Collective.
SourcedLp load_lp(const InstanceSpec& spec, LpKind kind, const Communicator& comm,
                  Split split = {});

/// `stage_sizes` of an SMPS problem.
std::vector<StageSize> smps_stage_sizes(const InstanceSpec& spec, int ranks);

}  // namespace bqbench
