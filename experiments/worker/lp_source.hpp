#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "experiments/worker/instance_spec.hpp"
#include "generators/lp/random_lp.hpp"
#include "generators/problem/open_problem.hpp"

namespace bqbench {

struct SourcedLp : OpenedProblem {
  InstanceInfo description;
  std::optional<double> planted_optimum = {};
  std::vector<std::string> remarks = {};  ///< the reader's notes and warnings
  double search_seconds = 0;              ///< of the loading, those spent on a plain LP's tree
};

/// The files or the model of `spec`, or else an LP of that kind on its blocks. Collective.
SourcedLp load_lp(const InstanceSpec& spec, LpKind kind, const Communicator& comm, Split split = {},
                  const std::function<double()>& now = {});

/// `stage_sizes` of a problem in files.
std::vector<StageSize> file_stage_sizes(const InstanceSpec& spec, int ranks);

}  // namespace bqbench
