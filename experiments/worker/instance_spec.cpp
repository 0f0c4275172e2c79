#include "experiments/worker/instance_spec.hpp"

#include <fmt/core.h>

#include <filesystem>
#include <limits>

#include "experiments/records/fields.hpp"
#include "experiments/worker/lp_source.hpp"
#include "generators/matrix_market/instance_folder.hpp"
#include "generators/random/random_instance.hpp"
#include "generators/text/words.hpp"
#include "solvers/ipm/iterate.hpp"
#include "solvers/ipm/solve_lp.hpp"
#include "solvers/model/errors.hpp"

namespace bqbench {
namespace {

/// An SMPS problem has no D of its own, so without a mu it gets that of the starting point.
Instance iterate_instance(const InstanceSpec& spec, const Communicator& comm, Split split,
                          Record& record) {
  const SourcedLp loaded = load_lp(spec, LpKind::feasible, comm, split);
  const LinearProgram& lp = loaded.lp;
  IterateSystem system =
      system_at_mu(lp, spec.mu > 0 ? spec.mu : std::numeric_limits<double>::infinity(),
                   default_backends(builtin_backends(), lp.tree));
  record.remarks = loaded.remarks;
  record.id.instance.maximize = lp.maximize;
  record.id.instance.reached_mu = system.mu;
  record.id.instance.d_ratio = system.d_ratio;
  return {std::move(system.tree), std::move(system.d), std::move(system.b)};
}

Instance make_instance(const InstanceSpec& spec, const Communicator& comm, Split split,
                       Record& record) {
  if (spec.mu > 0 || !spec.smps.empty()) return iterate_instance(spec, comm, split, record);
  if (!spec.folder.empty()) return read_instance(spec.folder, comm, split);
  return random_instance(
      random_tree(regular_shape(spec.rows, spec.columns, spec.fanout), spec.seed, comm, split),
      spec.seed);
}

}  // namespace

void InstanceSpec::fields(Fields& io) {
  io("rows", rows);
  io("columns", columns);
  io("fanout", fanout);
  io("weak", weak);
  io("seed", seed);
  io("folder", folder);
  io("smps", smps);
  io("digest", digest);
  io("sample", sample);
  io("sense", sense);
  io("notes", notes);
  io("mu", mu);
}

std::vector<StageSize> stage_sizes(const InstanceSpec& spec, int ranks) {
  if (!spec.folder.empty()) return stage_sizes(read_instance_shape(spec.folder));
  if (!spec.smps.empty()) return smps_stage_sizes(spec, ranks);
  const double m = spec.rows;
  const double n = spec.columns;
  std::vector<StageSize> stages{{1, m, n, 0, m * n}};
  for (const int children : spec.fanout) {
    stages.push_back({stages.back().nodes * children, m, n, n, 2 * m * n});
  }
  return stages;
}

InstanceInfo describe(const InstanceSpec& spec) {
  InstanceInfo info{.weak = spec.weak, .digest = spec.digest, .sample = spec.sample, .mu = spec.mu};
  if (spec.random()) {
    const std::vector<StageSize> stages = stage_sizes(spec);
    std::int64_t nodes = 0;
    for (const StageSize& stage : stages) nodes += static_cast<std::int64_t>(stage.nodes);
    info.block = {spec.rows, spec.columns};
    info.fanout = spec.fanout;
    info.rows = nodes * spec.rows;
    info.columns = nodes * spec.columns;
    info.stages = std::ssize(stages);
    info.scenarios = static_cast<std::int64_t>(stages.back().nodes);
  } else if (spec.smps.empty()) {
    info.kind = "folder";
    info.name = spec.folder;
  } else {
    info.kind = "smps";
    info.sense = spec.sense;
    info.name = std::filesystem::path(spec.smps.back()).filename();
  }
  // With a mu, a folder's blocks get a seeded LP.
  if (spec.random() || spec.sample > 0 || (spec.mu > 0 && !spec.folder.empty())) {
    info.seed = spec.seed;
  }
  return info;
}

Split parse_split(const std::string& text) {
  if (text == "balanced") return {};
  if (text == "outer") return {Split::Kind::outer};
  if (text == "inner") return {Split::Kind::groups, 1};
  const std::int64_t groups = parse_integer(text).value_or(0);
  if (groups < 1 || groups > std::numeric_limits<int>::max()) {
    throw InputError(fmt::format("'{}' is not balanced, outer, inner or a number of groups", text));
  }
  return {Split::Kind::groups, static_cast<int>(groups)};
}

void note_sizes(const Tree& tree, InstanceInfo& description) {
  const TreeTotals whole = totals(tree);
  description.rows = static_cast<std::int64_t>(whole.rows);
  description.columns = static_cast<std::int64_t>(whole.columns);
  description.scenarios = static_cast<std::int64_t>(whole.leaves);
  description.stages = tree.stages();
}

Instance load_instance(const InstanceSpec& spec, const Communicator& comm, Split split,
                       Record& record) {
  Instance instance = make_instance(spec, comm, split, record);
  note_sizes(instance.tree, record.id.instance);
  return instance;
}

}  // namespace bqbench
