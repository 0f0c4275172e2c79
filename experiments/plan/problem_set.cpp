#include "experiments/plan/problem_set.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "experiments/plan/instance_options.hpp"
#include "experiments/system/installation.hpp"
#include "generators/text/line_reader.hpp"
#include "generators/text/words.hpp"

namespace bqbench {
namespace {

namespace fs = std::filesystem;

constexpr const char* kOptimaFile = "optima.tsv";

struct ListedProblem {
  std::vector<fs::path> files;  ///< as the table names them; the last names the problem
  std::optional<KnownAnswer> known = {};
  std::string sense = {};
  std::string digest = {};
  std::size_t line = 0;
};

/// A separator within double quotes is text, as spreadsheets write it.
std::vector<std::string> cells_of(std::string_view line, char separator) {
  std::vector<std::string> cells(1);
  bool quoted = false;
  for (std::size_t at = 0; at < line.size(); ++at) {
    if (line[at] == '"' && !(quoted && line.substr(at + 1).starts_with('"'))) {
      quoted = !quoted;
    } else if (line[at] == separator && !quoted) {
      cells.emplace_back();
    } else {
      cells.back() += line[at];
      if (line[at] == '"') ++at;
    }
  }
  for (std::string& cell : cells) cell = std::string(trimmed(cell));
  return cells;
}

std::optional<KnownAnswer> known_answer(const std::string& cell, const LineReader& lines) {
  const std::string word = replaced(lower_case(cell), "\xe2\x88\x92", "-");  // a typeset minus
  if (std::set<std::string>{"", "-", "na", "n/a", "nan"}.contains(word)) return std::nullopt;
  if (word == "infeasible" || word == "unbounded") return KnownAnswer{word};
  const std::optional<double> value = parse_real(word);
  if (value && std::isfinite(*value)) return KnownAnswer{.objective = value};
  lines.fail("the optimum {} is no number, and neither infeasible nor unbounded", quote(cell));
}

std::vector<ListedProblem> read_problem_table(const fs::path& table) {
  LineReader lines(table);
  const auto next_row = [&] {
    bool found = lines.next();
    while (found && lines.words().front().starts_with('#')) found = lines.next();
    return found;
  };
  char separator = 0;
  std::vector<std::string> columns;
  while (std::ranges::count(columns, "stoch") + std::ranges::count(columns, "file") == 0) {
    if (!next_row()) {
      throw lines.error_at(0,
                           "is no table: no line names the columns core, time and stoch, or file");
    }
    const std::string heading = lower_case(lines.line());
    const std::size_t first = heading.find_first_of("\t,;");
    separator = first == std::string::npos ? '\t' : heading[first];
    columns = cells_of(heading, separator);
  }
  std::vector<ListedProblem> rows;
  while (next_row()) {
    const std::vector<std::string> cells = cells_of(lines.line(), separator);
    if (std::ranges::all_of(cells, &std::string::empty)) continue;
    if (cells.size() > columns.size() && !cells[columns.size()].empty()) {
      lines.fail("this row has more cells than the {} columns", columns.size());
    }
    const auto cell = [&](const char* column) {
      const std::size_t at = std::ranges::find(columns, column) - columns.begin();
      return at < std::min(cells.size(), columns.size()) ? cells[at] : "";
    };
    ListedProblem row{{},
                      known_answer(cell("optimum"), lines),
                      lower_case(cell("sense")),
                      cell("digest"),
                      lines.line_number()};
    for (const char* column : {"core", "time", "stoch", "file"}) {
      if (!cell(column).empty()) row.files.emplace_back(cell(column));
    }
    if (row.files.empty()) lines.fail("this row names no file");
    if (!row.sense.empty() && row.sense != "maximize" && row.sense != "minimize") {
      lines.fail("the sense must be maximize or minimize, not {}", quote(row.sense));
    }
    rows.push_back(std::move(row));
  }
  return rows;
}

InstanceSpec instance_of(const ListedProblem& row, const fs::path& folder) {
  std::vector<std::string> files;
  files.reserve(row.files.size());
  for (const fs::path& file : row.files) files.push_back((folder / file).lexically_normal());
  InstanceSpec instance = smps_instance(files, {});
  instance.sense = row.sense;
  instance.known = row.known;
  return instance;
}

std::vector<InstanceSpec> problems_of_table(const fs::path& table) {
  std::vector<InstanceSpec> problems;
  for (const ListedProblem& row : read_problem_table(table)) {
    try {
      problems.push_back(instance_of(row, table.parent_path()));
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}:{}: {}", table.string(), row.line, error.what()));
    }
  }
  return problems;
}

/// A public problem is known by its content, wherever its folder lies.
InstanceSpec problem_at(const fs::path& file, const std::vector<ListedProblem>& shipped) {
  for (const ListedProblem& row : shipped) {
    const auto is_there = [&](const fs::path& name) { return exists(file.parent_path() / name); };
    if (row.files.back() != file.filename() || !std::ranges::all_of(row.files, is_there)) continue;
    InstanceSpec instance = instance_of(row, file.parent_path());
    if (instance.digest == row.digest) return instance;
  }
  try {
    return instance_of({{file}}, {});
  } catch (const InputError& error) {
    return {.smps = {file}, .trouble = error.what()};
  }
}

std::set<fs::path> files_below(const fs::path& folder, const std::set<std::string>& extensions) {
  std::set<fs::path> files;
  fs::recursive_directory_iterator walk(folder, fs::directory_options::skip_permission_denied);
  for (const fs::directory_entry& entry : walk) {
    fs::path name = lower_case(entry.path().filename().string());
    if (name.extension() == ".gz") name = name.stem();
    if (name.string().starts_with('.')) {
      walk.disable_recursion_pending();
    } else if (extensions.contains(name.extension()) && !entry.is_directory()) {
      files.insert(entry.path().lexically_normal());
    }
  }
  return files;
}

std::vector<InstanceSpec> problems_of_folder(const fs::path& folder) {
  std::vector<InstanceSpec> problems;
  if (exists(folder / kOptimaFile)) problems = problems_of_table(folder / kOptimaFile);
  const std::vector<ListedProblem> shipped =
      read_problem_table(installation::data() / "problems" / kOptimaFile);
  const auto add_new = [&](const std::set<std::string>& extensions) {
    std::set<fs::path> taken;
    for (const InstanceSpec& problem : problems)
      taken.insert(problem.smps.begin(), problem.smps.end());
    for (const fs::path& file : files_below(folder, extensions)) {
      if (!taken.contains(file)) problems.push_back(problem_at(file, shipped));
    }
  };
  add_new({".sto", ".stoc", ".stoch"});
  add_new({".mps", ".lp"});  // unless it is the core of one of those
  return problems;
}

/// Each gets the name of its last file, and as many of its folders as set it apart.
void name_apart(std::vector<InstanceSpec>& problems) {
  std::vector<fs::path> rests;
  rests.reserve(problems.size());
  for (InstanceSpec& problem : problems) {
    const fs::path file = fs::absolute(problem.smps.back()).lexically_normal();
    problem.name = file.filename();
    rests.push_back(file.parent_path());
  }
  for (bool grown = true; std::exchange(grown, false);) {
    std::map<std::string, std::set<fs::path>> places;
    for (std::size_t i = 0; i < problems.size(); ++i) places[problems[i].name].insert(rests[i]);
    for (std::size_t i = 0; i < problems.size(); ++i) {
      if (places[problems[i].name].size() == 1 || !rests[i].has_filename()) continue;
      problems[i].name = rests[i].filename() / problems[i].name;
      rests[i] = rests[i].parent_path();
      grown = true;
    }
  }
  // One stoch file may go with several cores.
  std::map<std::string, std::set<std::string>> contents;
  for (const InstanceSpec& problem : problems) contents[problem.name].insert(problem.digest);
  for (InstanceSpec& problem : problems) {
    if (contents[problem.name].size() > 1) problem.name += fmt::format(" ({:.6})", problem.digest);
  }
}

}  // namespace

std::vector<InstanceSpec> problems_in(const std::vector<std::string>& paths) {
  std::vector<InstanceSpec> problems;
  for (const std::string& path : paths) {
    const std::vector<InstanceSpec> found =
        fs::is_directory(path) ? problems_of_folder(path) : problems_of_table(path);
    if (found.empty()) throw InputError(path + ": it holds no SMPS, MPS or LP problem");
    problems.insert(problems.end(), found.begin(), found.end());
  }
  name_apart(problems);
  return problems;
}

}  // namespace bqbench
