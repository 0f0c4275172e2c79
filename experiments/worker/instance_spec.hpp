#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "experiments/records/case_id.hpp"
#include "generators/instance.hpp"

namespace bqbench {

/// Where an instance comes from: a folder, SMPS files, or else the random generator.
struct InstanceSpec {
  int rows = 20;
  int columns = 40;
  std::vector<int> fanout = {};
  bool weak = false;  ///< the first fan-out holds the number of ranks as a factor
  std::uint64_t seed = 1;
  std::string folder = {};
  std::vector<std::string> smps = {};  ///< core, time and stoch
  std::string digest = {};             ///< of those files
  std::int64_t sample = 0;             ///< scenarios to draw; 0 for all
  double mu = 0;                       ///< take D and b from the iterate there; 0 for a random D

  void fields(Fields& io);
  [[nodiscard]] bool random() const { return folder.empty() && smps.empty(); }
};

/// Without building the tree.
std::vector<StageSize> stage_sizes(const InstanceSpec& spec);

/// The `instance` of a record.
InstanceInfo describe(const InstanceSpec& spec);

/// "balanced", "outer", "inner" or a number of groups. Throws InputError.
Split parse_split(const std::string& text);

/// Collective. Adds the sizes to `description`.
void note_sizes(const Tree& tree, InstanceInfo& description);

/// Collective. Adds the sizes, and what else only loading tells, to `description`.
Instance load_instance(const InstanceSpec& spec, const Communicator& comm, Split split,
                       InstanceInfo& description);

}  // namespace bqbench
