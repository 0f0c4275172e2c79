#include "experiments/records/google_benchmark.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstdio>
#include <set>

#include "experiments/records/fields.hpp"
#include "generators/text/words.hpp"
#include "solvers/model/errors.hpp"

namespace bqbench {
namespace {

/// One repetition of a benchmark, or one statistic of them all.
struct BenchmarkRow {
  std::string name;
  std::string run_name;
  std::string run_type;
  std::string aggregate;
  std::string error_message;
  std::string skip_message;
  std::string unit = "ns";
  bool failed = false;
  bool skipped = false;
  std::optional<double> time;
  std::optional<double> iterations;
  std::optional<double> backward_error;
  std::optional<double> peak_bytes;
  // A user's counter may stand where an old version has no such field, so these take any number.
  double family = 0;
  double instance = 0;
  std::optional<double> repetition;
  double repetitions = 0;
  double threads = 0;

  void fields(Fields& io) {
    io("name", name);
    io("run_name", run_name);
    io("run_type", run_type);
    io("aggregate_name", aggregate);
    io("error_message", error_message);
    io("skip_message", skip_message);
    io("time_unit", unit);
    io("error_occurred", failed);
    io("skipped", skipped);
    io("real_time", time, Fields::kAnyReal);
    io("iterations", iterations, Fields::kAnyReal);
    io("backward_error", backward_error, Fields::kAnyReal);
    io("max_bytes_used", peak_bytes, Fields::kAnyReal);
    io("family_index", family, Fields::kAnyReal);
    io("per_family_instance_index", instance, Fields::kAnyReal);
    io("repetition_index", repetition, Fields::kAnyReal);
    io("repetitions", repetitions, Fields::kAnyReal);
    io("threads", threads, Fields::kAnyReal);
  }

  [[nodiscard]] double seconds() const {
    const std::map<std::string, double> units{{"ns", 1e-9}, {"us", 1e-6}, {"ms", 1e-3}, {"s", 1}};
    if (!units.contains(unit)) {
      throw InputError(fmt::format("'time_unit' is {}, not ns, us, ms or s", quote(unit)));
    }
    if (!(time >= 0 && time <= 1e60)) throw InputError("'real_time' must be a time");
    return *time * units.at(unit);
  }
};

BenchmarkRow row_from(Json json) {
  // These are never numbers, so a number is a user's counter of that name.
  for (const char* key : {"run_name", "run_type", "aggregate_name", "error_occurred", "skipped"}) {
    if (json.contains(key) && (json[key].is_number() || json[key] == "NaN")) json.erase(key);
  }
  // Strict writers of JSON put null for NaN.
  if (json.contains("backward_error") && json["backward_error"].is_null()) {
    json["backward_error"] = "NaN";
  }
  BenchmarkRow row;
  Fields::read(json, row);
  if (row.name.empty() && row.run_name.empty()) throw InputError("it has no 'name'");
  return row;
}

/// Before version 1.5 only a suffix marks an aggregate, and a benchmark's own name may end so too.
/// But aggregates come in sets, and a user's further statistics follow the usual ones.
void name_by_suffix(BenchmarkRow& row, const BenchmarkRow* previous,
                    const std::set<std::string>& names) {
  const std::size_t mark = row.name.rfind('_');
  const std::string base = row.name.substr(0, mark);
  const std::string suffix = row.name.substr(mark + 1);
  const auto has = [&](const char* other) { return names.contains(base + '_' + other); };
  const bool usual = std::set<std::string>{"mean", "median", "stddev", "cv"}.contains(suffix) &&
                     has("mean") && has("stddev");
  const bool fit = (suffix == "BigO" || suffix == "RMS") && has("BigO") && has("RMS");
  const bool further = previous != nullptr && !previous->aggregate.empty() &&
                       previous->run_name == base && previous->iterations == row.iterations;
  const bool aggregate = mark != std::string::npos && row.run_type != "iteration" &&
                         (usual || fit || further || row.run_type == "aggregate");
  row.run_name = aggregate ? base : row.name;
  if (aggregate && row.aggregate.empty()) row.aggregate = suffix;
}

/// The rows of one benchmark.
class BenchmarkRows {
 public:
  /// Whether the row is of another benchmark of the same name, in a file without family indices.
  [[nodiscard]] bool ended_before(const BenchmarkRow& row) const {
    if (!row.aggregate.empty()) return aggregates_.contains(row.aggregate);
    return !aggregates_.empty() || (row.repetition && indices_.contains(*row.repetition));
  }

  void add(const BenchmarkRow& row) {
    if (row.repetition && row.aggregate.empty()) indices_.insert(*row.repetition);
    if (row.threads > 1 || threads_in(row.run_name) > 1) threaded_ = true;
    if (row.failed) return end_as(Status::failed, row.error_message);
    if (row.skipped) return end_as(Status::skipped, row.skip_message);
    const bool center = row.aggregate == "mean" || row.aggregate == "median";
    if (row.aggregate.empty()) {
      benchmark_.seconds.push_back(row.seconds());
    } else {
      aggregates_[row.aggregate] = center || row.aggregate == "stddev" ? row.seconds() : 0;
      benchmark_.repetitions = row.repetitions < 1e9 ? static_cast<int>(row.repetitions) : 0;
      if (!center) return;
    }
    if (!std::isfinite(row.backward_error.value_or(0))) {
      return end_as(Status::failed, "the backward error is not finite");
    }
    // An empty optional is less than any number.
    benchmark_.backward_error = std::max(benchmark_.backward_error, row.backward_error);
    benchmark_.peak_bytes = std::max(benchmark_.peak_bytes, row.peak_bytes);
  }

  [[nodiscard]] Benchmark whole(const std::string& name, const std::string& threaded_time) const {
    Benchmark whole = benchmark_;
    whole.name = name;
    if (threaded_) whole.threaded_time = threaded_time;
    if (whole.status != Status::ok || !whole.seconds.empty()) return whole;
    const auto center = aggregates_.find(aggregates_.contains("mean") ? "mean" : "median");
    if (center == aggregates_.end()) {
      throw InputError(fmt::format("{} has no repetition, mean or median", quote(name)));
    }
    whole.seconds = {center->second};
    if (aggregates_.contains("stddev")) whole.deviation = aggregates_.at("stddev");
    return whole;
  }

 private:
  static int threads_in(const std::string& name) {
    const std::size_t at = name.rfind("/threads:");
    return at == std::string::npos ? 0 : std::atoi(&name[name.find(':', at) + 1]);
  }

  void end_as(Status status, const std::string& reason) {
    if (benchmark_.status == Status::failed) return;
    benchmark_.status = status;
    benchmark_.reason = reason;
  }

  Benchmark benchmark_;
  std::map<std::string, double> aggregates_;
  std::set<double> indices_;
  bool threaded_ = false;
};

/// bqbench-micro adds the fields of our own context.
struct BenchmarkContext {
  Context context;
  std::string version;

  void fields(Fields& io) {
    io("commit", context.commit);
    io("cpu", context.cpu);
    io("num_cpus", context.cores);
    io("compiler", context.compiler);
    io("flags", context.flags);
    io("blas", context.blas);
    io("blas_kernel", context.blas_kernel);
    io("mpi", context.mpi);
    io("executable", context.command);
    io("date", context.date);
    io("host_name", context.host_name);
    io("caches", context.caches);
    io("library_version", version);
  }

  /// Until 1.9 the library divided the real time by the threads. Old ones state no version.
  [[nodiscard]] std::string threaded_time() const {
    std::pair<int, int> number;
    std::sscanf(version.c_str() + (version.starts_with('v') ? 1 : 0), "%4d.%4d", &number.first,
                &number.second);
    if (!version.empty() && number.first == 0) return "as in version " + version;
    return number < std::pair(1, 9) ? "as before version 1.9" : "as from version 1.9";
  }
};

/// Calls `step` on each index, and names the row in its errors.
void for_each_row(std::size_t count, const std::function<void(std::size_t)>& step) {
  for (std::size_t i = 0; i < count; ++i) {
    try {
      step(i);
    } catch (const InputError& error) {
      throw InputError(fmt::format("benchmark {}: {}", i + 1, error.what()));
    }
  }
}

}  // namespace

Results google_benchmarks_from(const Json& file) {
  const Json& list = file.at("benchmarks");
  const Json context = file.value("context", Json::object());
  if (!context.is_object()) throw InputError("'context' must be an object");
  if (!list.is_array()) throw InputError("'benchmarks' must be a list");
  BenchmarkContext about;
  Fields::read(context, about);

  std::vector<BenchmarkRow> rows;
  std::set<std::string> names;
  for_each_row(list.size(),
               [&](std::size_t i) { names.insert(rows.emplace_back(row_from(list[i])).name); });

  // Shuffled repetitions come in any order, so namesakes are numbered by their indices.
  using Family = std::pair<double, double>;
  std::map<std::string, std::map<Family, std::vector<BenchmarkRows>>> named;
  std::vector<std::string> order;
  for_each_row(rows.size(), [&](std::size_t i) {
    BenchmarkRow& row = rows[i];
    // The library follows repetitions by aggregates; without those, each run stands alone.
    const bool alone = row.run_name.empty() && row.iterations && !row.repetition &&
                       !names.contains(row.name + "_mean");
    if (row.run_name.empty()) name_by_suffix(row, i > 0 ? &rows[i - 1] : nullptr, names);
    if (row.aggregate == "BigO" || row.aggregate == "RMS") return;  // fits over a whole family
    if (!named.contains(row.run_name)) order.push_back(row.run_name);
    std::vector<BenchmarkRows>& runs = named[row.run_name][{row.family, row.instance}];
    if (runs.empty() || (alone && row.aggregate.empty()) || runs.back().ended_before(row)) {
      runs.emplace_back();
    }
    runs.back().add(row);
  });

  Results results{.kind = Results::Kind::google_benchmark, .context = about.context};
  for (const std::string& name : order) {
    int count = 0;
    for (const auto& [family, runs] : named[name]) {
      for (const BenchmarkRows& one : runs) {
        const std::string label = ++count == 1 ? name : fmt::format("{} #{}", name, count);
        results.benchmarks.push_back(one.whole(label, about.threaded_time()));
      }
    }
  }
  return results;
}

}  // namespace bqbench
