#include <fmt/format.h>

#include "experiments/cli/command.hpp"
#include "experiments/cli/summary.hpp"

namespace bqbench {
namespace {

int merge_files(const Invocation& invocation) {
  if (invocation.operands.empty()) throw InputError("merge needs at least one result file");
  if (!invocation.settings.has("out")) throw InputError("merge needs --out FILE");
  std::vector<Results> files;
  for (const std::string& path : invocation.operands) {
    if (files.emplace_back(read_results(path)).kind == Results::Kind::google_benchmark) {
      throw InputError(path + ": Google Benchmark's files cannot be merged");
    }
  }
  std::string experiment = files.front().experiment;
  for (const Results& file : files) {
    if (file.experiment != experiment) experiment.clear();
  }

  ResultFile merged(invocation.settings.text("out"), files.front().context, experiment);
  for (const Results& file : files) {
    for (const Record& record : file.records) {
      const Record* present = merged.records.find(record.id);
      if (present == nullptr || !present->ok() || !record.ok()) continue;
      fmt::print(stderr, "{} repeats {}; one record is kept\n", file.path, case_label(record.id));
    }
    merged.absorb(file);
  }
  merged.save();
  fmt::print("{}", format_results(merged));
  return kSuccess;
}

}  // namespace

Command merge_command() {
  return {"merge",
          "Merge the result files of separate jobs; of two ok records of a case, the later stays",
          "bqbench merge np2.json np4.json --out table1.json",
          "FILE...: result files",
          {{"out", "FILE", "The merged file"}},
          merge_files,
          /*takes_ranks=*/false};
}

}  // namespace bqbench
