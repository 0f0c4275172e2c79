#include "experiments/worker/lp_source.hpp"

#include "generators/matrix_market/instance_folder.hpp"
#include "generators/smps/smps.hpp"

namespace bqbench {
namespace {

SmpsFiles smps_files_of(const InstanceSpec& spec) {
  return find_smps_files(std::vector<std::filesystem::path>(spec.smps.begin(), spec.smps.end()));
}

SmpsOptions smps_options_of(const InstanceSpec& spec, int ranks) {
  SmpsOptions options{.sample = spec.sample, .seed = spec.seed, .ranks = ranks};
  if (!spec.sense.empty()) options.maximize = spec.sense == "maximize";
  return options;
}

SourcedLp load_smps(const InstanceSpec& spec, const Communicator& comm, Split split) {
  SmpsProblem problem =
      read_smps(smps_files_of(spec), smps_options_of(spec, comm.size()), comm, split);
  SourcedLp loaded{std::move(problem.program), describe(spec)};
  note_sizes(loaded.lp.tree, loaded.description);
  loaded.description.rows = problem.rows;  // without the nameless copies
  loaded.description.columns = problem.columns;
  loaded.description.maximize = loaded.lp.maximize;
  problem.notes.insert(problem.notes.begin(), spec.notes.begin(), spec.notes.end());
  for (const std::string& note : problem.notes) loaded.remarks.push_back("note: " + note);
  for (const std::string& doubt : problem.warnings) loaded.remarks.push_back("warning: " + doubt);
  return loaded;
}

SourcedLp generate_lp(const InstanceSpec& spec, LpKind kind, const Communicator& comm,
                      Split split) {
  RandomLp made = spec.random()
                      ? random_lp(random_tree(spec, comm, split), shape_of(spec), spec.seed, kind)
                      : random_lp(read_instance(spec.folder, comm, split).tree,
                                  read_instance_shape(spec.folder), spec.seed, kind);
  SourcedLp loaded{std::move(made.lp), describe(spec), made.optimum};
  note_sizes(loaded.lp.tree, loaded.description);
  loaded.description.lp = lp_kind_names()[static_cast<int>(kind)];
  loaded.description.seed = spec.seed;
  return loaded;
}

SourcedLp load_model(const InstanceSpec& spec, const Communicator& comm, Split split) {
  SourcedLp loaded{model_lp(model_of(spec.design), spec.fanout, spec.seed, comm, split),
                   describe(spec)};
  note_sizes(loaded.lp.tree, loaded.description);
  return loaded;
}

}  // namespace

SourcedLp load_lp(const InstanceSpec& spec, LpKind kind, const Communicator& comm, Split split) {
  if (!spec.design.model.empty()) return load_model(spec, comm, split);
  return spec.smps.empty() ? generate_lp(spec, kind, comm, split) : load_smps(spec, comm, split);
}

std::vector<StageSize> smps_stage_sizes(const InstanceSpec& spec, int ranks) {
  return smps_stage_sizes(smps_files_of(spec), smps_options_of(spec, ranks));
}

}  // namespace bqbench
