#include "experiments/records/plot_input.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>
#include <set>

#include "experiments/records/fields.hpp"
#include "experiments/records/results.hpp"
#include "generators/text/words.hpp"
#include "solvers/model/errors.hpp"

namespace bqbench {
namespace {

namespace fs = std::filesystem;

struct PlotInput {
  std::vector<Results> files;
  std::vector<std::string> notes;

  void fields(Fields& io) {
    io("files", files);
    io("notes", notes);
  }
};

void read_folder(const fs::path& folder, PlotInput& input) {
  const std::size_t before = input.files.size();
  for (const fs::path& path : std::set<fs::path>(fs::directory_iterator(folder), {})) {
    const std::string name = lower_case(path.filename().string());
    const bool json = name.ends_with(".json") || name.ends_with(".json.gz");
    if (!json || name.starts_with('.') || !is_regular_file(path)) continue;
    if (std::optional<Results> results = read_if_results(path)) {
      input.files.push_back(std::move(*results));
    } else {
      input.notes.push_back(path.string() + ": not a result file; left out");
    }
  }
  if (input.files.size() > before) return;
  throw InputError(folder.string() + ": the folder holds no result files");
}

/// The plots know an instance by its name. So equal content gets one name, and other content under
/// a name that is taken gets its digest as well.
void name_by_content(std::vector<Results>& files) {
  std::map<std::string, std::string> name_of;
  std::set<std::string> taken;
  const auto rename = [&](InstanceInfo& instance) {
    instance.name = fs::path(instance.name).lexically_normal();
    if (instance.digest.empty()) return;
    const auto [entry, is_new] = name_of.try_emplace(instance.digest, instance.name);
    if (is_new && !taken.insert(instance.name).second) {
      entry->second += fmt::format(" ({:.6})", instance.digest);
    }
    instance.name = entry->second;
  };
  for (Results& file : files) {
    for (Record& record : file.records) rename(record.id.instance);
    for (Solve& solve : file.solves) rename((solve.id = solve.asked()).instance);
  }
}

}  // namespace

std::string plot_input(const std::vector<std::string>& paths, bool with_absent) {
  PlotInput input;
  std::error_code ignored;
  for (const std::string& path : paths) {
    if (fs::is_directory(path, ignored)) {
      read_folder(path, input);
    } else if (std::optional<Results> results = read_if_results(path)) {
      input.files.push_back(std::move(*results));
    } else {
      throw InputError(path + ": not a result file: it has no 'records'");
    }
  }
  std::set<fs::path> seen;
  std::erase_if(input.files, [&](const Results& file) {
    const fs::path place = fs::canonical(file.path, ignored);  // empty for a pipe
    return !place.empty() && !seen.insert(place).second;
  });
  if (std::ranges::all_of(input.files, [](const Results& file) {
        return file.records.empty() && file.solves.empty() && file.benchmarks.empty();
      })) {
    throw InputError(fmt::format("{}: no records to plot", fmt::join(paths, ", ")));
  }
  name_by_content(input.files);
  return to_text(with_absent ? Fields::write_all(std::move(input))
                             : Fields::write(std::move(input)));
}

}  // namespace bqbench
