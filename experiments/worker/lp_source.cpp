#include "experiments/worker/lp_source.hpp"

#include "generators/matrix_market/instance_folder.hpp"

namespace bqbench {
namespace {

std::vector<std::filesystem::path> files_of(const InstanceSpec& spec) {
  return {spec.smps.begin(), spec.smps.end()};
}

OpenOptions open_options_of(const InstanceSpec& spec, int ranks) {
  OpenOptions options{
      {.sample = spec.sample, .seed = spec.seed, .ranks = ranks}, spec.plain(), spec.dec};
  if (!spec.sense.empty()) options.smps.maximize = spec.sense == "maximize";
  return options;
}

SourcedLp load_files(const InstanceSpec& spec, const Communicator& comm, Split split,
                     const std::function<double()>& now) {
  OpenOptions options = open_options_of(spec, comm.size());
  std::optional<double> search_start;
  if (now) options.on_read = [&] { search_start = now(); };
  SourcedLp loaded{open_problem(files_of(spec), options, comm, split), describe(spec)};
  if (search_start) loaded.search_seconds = now() - *search_start;
  note_sizes(loaded.program.tree, loaded.description);
  loaded.description.rows = loaded.rows;  // without the nameless copies
  loaded.description.columns = loaded.columns;
  loaded.description.maximize = loaded.program.maximize;
  loaded.notes.insert(loaded.notes.begin(), spec.notes.begin(), spec.notes.end());
  for (const std::string& note : loaded.notes) loaded.remarks.push_back("note: " + note);
  for (const std::string& doubt : loaded.warnings) loaded.remarks.push_back("warning: " + doubt);
  return loaded;
}

SourcedLp generate_lp(const InstanceSpec& spec, LpKind kind, const Communicator& comm,
                      Split split) {
  RandomLp made = spec.random()
                      ? random_lp(random_tree(spec, comm, split), shape_of(spec), spec.seed, kind)
                      : random_lp(read_instance(spec.folder, comm, split).tree,
                                  read_instance_shape(spec.folder), spec.seed, kind);
  SourcedLp loaded{{std::move(made.lp)}, describe(spec), made.optimum};
  note_sizes(loaded.program.tree, loaded.description);
  loaded.description.lp = lp_kind_names()[static_cast<int>(kind)];
  loaded.description.seed = spec.seed;
  return loaded;
}

SourcedLp load_model(const InstanceSpec& spec, const Communicator& comm, Split split) {
  SourcedLp loaded{{model_lp(model_of(spec.design), spec.fanout, spec.seed, comm, split)},
                   describe(spec)};
  note_sizes(loaded.program.tree, loaded.description);
  return loaded;
}

}  // namespace

SourcedLp load_lp(const InstanceSpec& spec, LpKind kind, const Communicator& comm, Split split,
                  const std::function<double()>& now) {
  if (!spec.design.model.empty()) return load_model(spec, comm, split);
  return spec.smps.empty() ? generate_lp(spec, kind, comm, split)
                           : load_files(spec, comm, split, now);
}

std::vector<StageSize> file_stage_sizes(const InstanceSpec& spec, int ranks) {
  return problem_stage_sizes(files_of(spec), open_options_of(spec, ranks));
}

}  // namespace bqbench
