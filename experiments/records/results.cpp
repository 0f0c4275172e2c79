#include "experiments/records/results.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "experiments/records/check_report.hpp"
#include "experiments/records/fields.hpp"
#include "experiments/records/google_benchmark.hpp"
#include "experiments/records/loose_json.hpp"
#include "experiments/system/output_file.hpp"
#include "solvers/model/errors.hpp"

namespace bqbench {
namespace {

namespace fs = std::filesystem;

void require(bool holds, const std::string& cause) {
  if (!holds) throw InputError(cause);
}

void check_case(const CaseId& id) {
  const InstanceInfo& instance = id.instance;
  require(id.ranks > 0, "'ranks' must be positive");
  require(instance.block.empty() ||
              (instance.block.size() == 2 && std::ranges::count(instance.block, 0) == 0),
          "'instance.block' must be rows and columns");
  require(instance.design.root.empty() || instance.design.root.size() == 2,
          "'instance.root' must be rows and columns");
  const double leaves =
      std::accumulate(instance.fanout.begin(), instance.fanout.end(), 1.0, std::multiplies());
  require(leaves > 0 && leaves <= 1e60, "'instance.fanout' must make from 1 to 1e60 scenarios");
}

/// The first releases stored no family. These were their back-ends.
std::string released_family(const std::string& backend) {
  const auto among = [&](std::initializer_list<const char*> names) {
    return std::ranges::count(names, backend) > 0;
  };
  if (among({"bq-serial", "bq-mpi", "bq-simd", "bq-qr", "bq-sparse"})) return "bq";
  if (among({"split", "schur", "dual", "pcg"})) return "rival";
  return among({"scalapack", "cholmod", "cholmod-kkt", "mumps"}) ? "general" : "";
}

/// Nor did they store the kind of a failure, but their reasons began with these words.
Failure released_failure(const std::string& reason) {
  if (reason.starts_with("factorization broke down")) return Failure::breakdown;
  if (reason.starts_with("conjugate gradients did not")) return Failure::no_convergence;
  const bool judged = reason.starts_with("backward error") || reason.starts_with("the answer is");
  return judged ? Failure::inaccurate : Failure::worker;
}

/// An error that is too large fails a record, whatever status the file gives it.
void check_entry(Record& record) {
  check_case(record.id);
  if (record.family.empty()) record.family = released_family(record.id.backend);
  if (record.status == Status::failed && !record.failure) {
    record.failure = released_failure(record.reason);
  }
  const double unrefined = record.refinement ? record.refinement->unrefined_error : 0;
  require(!(record.backward_error.value_or(0) < 0) && !(unrefined < 0),
          "a backward error must not be negative");
  if (!record.ok()) return;
  require(!record.seconds.factorize.empty(), "'seconds.factorize' must be a list of times");
  const double counted = std::accumulate(record.rounds.begin(), record.rounds.end(), 0.0);
  for (const Samples* samples : {&record.seconds.factorize, &record.seconds.solve}) {
    if (samples->empty()) continue;
    require(record.rounds.empty() || (std::ranges::count(record.rounds, 0) == 0 &&
                                      counted == static_cast<double>(samples->size())),
            fmt::format("'rounds' does not add up to the {} samples", samples->size()));
  }
  if (record.backward_error) record.judge(*record.backward_error);
  if (record.ok() && !std::isfinite(unrefined)) record.judge(unrefined);
}

void check_entry(const Solve& solve) {
  check_case(solve.id);
}

/// Where `json` has a finite number in quotes, as the same place in `typed` shows, drops them.
void unquote_numbers(Json& json, const Json& typed) {
  if (json.is_string() && typed.is_number() && std::isfinite(typed.get<double>())) json = typed;
  if (json.is_array() && typed.is_array() && json.size() == typed.size()) {
    for (std::size_t i = 0; i < json.size(); ++i) unquote_numbers(json[i], typed[i]);
  }
  if (!json.is_object() || !typed.is_object()) return;
  for (const auto& [key, value] : json.items()) {
    if (typed.contains(key)) unquote_numbers(value, typed[key]);
  }
}

/// An entry's own context takes from the file's what it lacks.
template <class Entry>
Entry entry_from(Json json, Json context) {
  const bool own_context = json.contains("context") && json["context"].is_object();
  if (own_context) {
    context.update(json["context"]);
    json["context"] = context;
  }
  Entry entry;
  Fields::read(json, entry);
  unquote_numbers(json, Fields::write_all(entry));
  check_entry(entry);
  entry.stored = to_text(json);
  if (own_context) entry.context->stored = to_text(json["context"]);
  return entry;
}

template <class Entry>
std::vector<Entry> entries_from(Json& file, const std::string& kind) {
  const Json& list = file[kind + 's'];
  require(list.is_array() || list.is_null(), fmt::format("'{}s' must be a list", kind));
  std::vector<Entry> entries;
  for (const Json& entry : list) {
    try {
      entries.push_back(entry_from<Entry>(entry, file["context"]));
    } catch (const InputError& error) {
      throw InputError(fmt::format("{} {}: {}", kind, entries.size() + 1, error.what()));
    }
  }
  return entries;
}

struct Heading {
  std::optional<int> version;
  void fields(Fields& io) { io("schema_version", version); }
};

std::optional<Results> results_from(Json file) {
  if (!file.is_object()) return std::nullopt;
  if (file.contains("bqbench_check")) return check_report_from(file);
  Heading heading;
  Fields::read(file, heading);
  unquote_numbers(file, Fields::write_all(heading));
  if (!heading.version && file.contains("benchmarks")) return google_benchmarks_from(file);
  require(heading.version.value_or(kSchemaVersion) == kSchemaVersion,
          fmt::format("schema_version is {}, and this bqbench reads version {}; use a newer one",
                      heading.version.value_or(0), kSchemaVersion));

  Results results;
  if (file.contains("status") && file.contains("iterations")) {
    results.kind = Results::Kind::solve;
    file = {{"context", file.value("context", Json::object())}, {"solves", Json::array({file})}};
  } else if (file.contains("records")) {
    require(heading.version.has_value(), "not a result file: it has no schema_version");
  } else {
    return std::nullopt;
  }
  require(file["context"].is_object(), "'context' must be an object");
  Fields::read({{"context", file["context"]}, {"experiment", file["experiment"]}}, results);
  unquote_numbers(file["context"], Fields::write_all(results.context));
  results.context.stored = to_text(file["context"]);
  results.records = entries_from<Record>(file, "record");
  results.solves = entries_from<Solve>(file, "solve");
  return results;
}

}  // namespace

void Benchmark::fields(Fields& io) {
  io("name", name);
  io("status", status);
  io("seconds", seconds);
  io("threaded_time", threaded_time);
  io("measure", measure);
  io("mode", mode);
}

void Results::fields(Fields& io) {
  io("path", path);
  io("context", context);
  io("experiment", experiment);
  io("records", records);
  io("solves", solves);
  io("benchmarks", benchmarks);
}

std::optional<Results> read_if_results(const fs::path& path) {
  Json file = read_loose_json(path);
  try {
    std::optional<Results> results = results_from(std::move(file));
    if (results) results->path = path;
    return results;
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", path.string(), error.what()));
  }
}

Results read_results(const fs::path& path) {
  std::optional<Results> results = read_if_results(path);
  require(results && results->kind != Results::Kind::check,
          path.string() + ": not a result file: it has no 'records'");
  return std::move(*results);
}

void check_result_output(const fs::path& path, Results::Kind kind) {
  check_output(
      path,
      kind == Results::Kind::solve ? "the result of a solve" : "a result file of this version",
      [&](const fs::path& existing) {
        try {
          return read_results(existing).kind == kind;
        } catch (const InputError&) {
          return false;
        }
      });
  claim_output(path);
}

void write_solve(const fs::path& path, const Solve& solve) {
  Json file = Fields::write(solve);
  file["schema_version"] = kSchemaVersion;
  write_atomically(path, to_text(file, 1) + '\n');
}

}  // namespace bqbench
