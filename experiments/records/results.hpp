#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "experiments/records/record.hpp"
#include "experiments/records/solve.hpp"

namespace bqbench {

inline constexpr int kSchemaVersion = 1;

/// One benchmark of a Google Benchmark file, in real seconds an iteration, or one measure of a case
/// in a report of `check`.
struct Benchmark {
  std::string name;  ///< with " #2" after it for the second of one name
  Status status = Status::ok;
  std::string reason = {};
  Samples seconds = {};  ///< the repetitions, or else their mean or median alone
  /// Where only aggregates were kept: the standard deviation, and of how many repetitions.
  std::optional<double> deviation = {};
  int repetitions = 0;
  std::string threaded_time = {};  ///< with several threads, how the library defined the time
  std::optional<double> backward_error = {};
  std::optional<double> peak_bytes = {};
  std::string measure = "time";  ///< or else `seconds` holds a count of this
  Mode mode = Mode::measured;

  void fields(Fields& io);
};

/// What a file holds.
struct Results {
  enum class Kind { sweep, solve, google_benchmark, check };

  Kind kind = Kind::sweep;
  std::string path = {};
  Context context = {};
  std::string experiment = {};
  std::vector<Record> records = {};
  std::vector<Solve> solves = {};
  std::vector<Benchmark> benchmarks = {};

  void fields(Fields& io);
};

/// The one reader of results, ours and Google Benchmark's. Throws InputError.
Results read_results(const std::filesystem::path& path);
/// The same for the plots, which take a JSON report of `check` too. Empty for other sound JSON.
std::optional<Results> read_if_results(const std::filesystem::path& path);

/// Throws InputError unless `path` can be written and holds nothing but a result of that kind.
/// Then claims it for this process.
void check_result_output(const std::filesystem::path& path, Results::Kind kind);

/// Writes the result of `bqbench solve`.
void write_solve(const std::filesystem::path& path, const Solve& solve);

}  // namespace bqbench
