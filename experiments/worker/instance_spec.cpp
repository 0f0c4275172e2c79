#include "experiments/worker/instance_spec.hpp"

#include <fmt/format.h>

#include <filesystem>
#include <limits>
#include <tuple>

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

Structure structure_of(const Design& design) {
  return {design.density > 0 ? design.density : 1,
          design.links > 0 ? std::optional(design.links) : std::nullopt};
}

std::pair<int, int> root_of(const InstanceSpec& spec) {
  const std::vector<int>& root = spec.design.root;
  return root.empty() ? std::pair(spec.rows, spec.columns) : std::pair(root[0], root[1]);
}

/// A model or an SMPS problem has no D of its own, so without a mu it gets that of the starting
/// point.
Instance iterate_instance(const InstanceSpec& spec, const Communicator& comm, Split split,
                          Record& record) {
  const SourcedLp loaded = load_lp(spec, LpKind::feasible, comm, split);
  const LinearProgram& lp = loaded.program;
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
  if (spec.mu > 0 || !spec.smps.empty() || !spec.design.model.empty()) {
    return iterate_instance(spec, comm, split, record);
  }
  if (!spec.folder.empty()) return read_instance(spec.folder, comm, split);
  return random_instance(random_tree(spec, comm, split), spec.seed);
}

}  // namespace

void InstanceSpec::fields(Fields& io) {
  io("rows", rows);
  io("columns", columns);
  io("fanout", fanout);
  io("design", design);
  io("weak", weak);
  io("seed", seed);
  io("folder", folder);
  io("smps", smps);
  io("dec", dec);
  io("digest", digest);
  io("sample", sample);
  io("sense", sense);
  io("notes", notes);
  io("mu", mu);
  io("name", name);
  io("known", known);
}

void Subject::fields(Fields& io) {
  io("backend", backend);
  io("instance", instance);
  io("split", split);
  io("clock", clock);
  io("trace", trace);
}

TreeShape shape_of(const InstanceSpec& spec) {
  TreeShape shape = regular_shape(spec.rows, spec.columns, spec.fanout);
  std::tie(shape.rows[0], shape.columns[0]) = root_of(spec);
  return shape;
}

Tree random_tree(const InstanceSpec& spec, const Communicator& comm, Split split) {
  return structured_tree(shape_of(spec), structure_of(spec.design), spec.seed, comm, split);
}

Model model_of(const Design& design) {
  if (design.model == "grid") return GridModel{design.buses, design.hours};
  return PortfolioModel{design.assets};
}

std::vector<StageSize> stage_sizes(const InstanceSpec& spec, int ranks) {
  if (!spec.folder.empty()) return stage_sizes(read_instance_shape(spec.folder));
  if (!spec.smps.empty()) return file_stage_sizes(spec, ranks);
  if (!spec.random()) return model_stage_sizes(model_of(spec.design), spec.fanout);
  std::vector<StageSize> stages;
  const auto add_stage = [&](double nodes, int m, int n, int p) {
    stages.push_back({nodes, 1.0 * m, 1.0 * n, 1.0 * p,
                      structured_nonzeros(m, n, p, structure_of(spec.design))});
  };
  const auto [root_rows, root_columns] = root_of(spec);
  add_stage(1, root_rows, root_columns, 0);
  for (const int children : spec.fanout) {
    add_stage(stages.back().nodes * children, spec.rows, spec.columns,
              static_cast<int>(stages.back().columns));
  }
  return stages;
}

InstanceInfo describe(const InstanceSpec& spec) {
  InstanceInfo info{.weak = spec.weak, .digest = spec.digest, .sample = spec.sample, .mu = spec.mu};
  if (spec.generated()) {
    info.fanout = spec.fanout;
    info.design = spec.design;
    info.stages = std::ssize(spec.fanout) + 1;
    info.scenarios = 1;
    std::int64_t below_root = 0;
    for (const int children : spec.fanout) below_root += info.scenarios *= children;
    if (spec.random()) {
      info.block = {spec.rows, spec.columns};
      info.rows = root_of(spec).first + below_root * spec.rows;
      info.columns = root_of(spec).second + below_root * spec.columns;
    } else {
      info.kind = "model";
    }
  } else if (spec.smps.empty()) {
    info.kind = "folder";
    info.name = spec.folder;
  } else {
    info.kind = spec.plain() ? "plain" : "smps";
    info.sense = spec.sense;
    info.name = std::filesystem::path(spec.smps.back()).filename();
  }
  if (!spec.name.empty()) info.name = spec.name;
  // With a mu, a folder's blocks get a seeded LP.
  if (spec.generated() || spec.sample > 0 || (spec.mu > 0 && !spec.folder.empty())) {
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
