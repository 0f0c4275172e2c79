#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "experiments/records/record.hpp"
#include "experiments/records/solve.hpp"
#include "generators/instance.hpp"
#include "generators/models/models.hpp"

namespace bqbench {

/// Where an instance comes from: a folder, the files of an LP, a model, or else the random
/// generator.
struct InstanceSpec {
  int rows = 20;
  int columns = 40;
  std::vector<int> fanout = {};
  Design design = {};
  bool weak = false;  ///< the first fan-out holds the number of ranks as a factor
  std::uint64_t seed = 1;
  std::string folder = {};
  std::vector<std::string> smps = {};   ///< core, time and stoch, or one plain LP
  std::string dec = {};                 ///< states the blocks of a plain LP
  std::string digest = {};              ///< of those files
  std::int64_t sample = 0;              ///< scenarios to draw; 0 for all
  std::string sense = {};               ///< "maximize" or "minimize" to overrule the files
  std::vector<std::string> notes = {};  ///< on how the files were found
  double mu = 0;                        ///< take D and b from the iterate there; 0 for a random D
  // Of a problem that a folder or a table lists.
  std::string name = {};
  std::optional<KnownAnswer> known = {};
  std::string trouble = {};  ///< why its files were not found

  void fields(Fields& io);
  [[nodiscard]] bool generated() const { return folder.empty() && smps.empty(); }
  [[nodiscard]] bool plain() const { return smps.size() == 1; }
  [[nodiscard]] bool random() const { return generated() && design.model.empty(); }
};

/// What a timed job is of. With its placement, this identifies a case.
struct Subject {
  std::string backend;
  InstanceSpec instance;
  std::string split = "balanced";
  ClockKind clock = ClockKind::counted;  ///< under the simulator
  std::string trace = {};                ///< where rank 0 writes a timeline

  void fields(Fields& io);
};

/// Of a random instance.
TreeShape shape_of(const InstanceSpec& spec);
/// Of a random instance. Collective.
Tree random_tree(const InstanceSpec& spec, const Communicator& comm, Split split);
/// Of a design that names one.
Model model_of(const Design& design);

/// Without building the tree. Throws InputError for an SMPS problem too large for so many ranks.
std::vector<StageSize> stage_sizes(const InstanceSpec& spec, int ranks = 1);

/// The `instance` of a record.
InstanceInfo describe(const InstanceSpec& spec);

/// "balanced", "outer", "inner" or a number of groups. Throws InputError.
Split parse_split(const std::string& text);

/// Collective. Adds the sizes to `description`.
void note_sizes(const Tree& tree, InstanceInfo& description);

/// Collective. Adds the sizes, and what else only loading tells, to `record`.
Instance load_instance(const InstanceSpec& spec, const Communicator& comm, Split split,
                       Record& record);

}  // namespace bqbench
