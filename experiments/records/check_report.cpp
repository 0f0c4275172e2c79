#include "experiments/records/check_report.hpp"

#include "experiments/records/fields.hpp"

namespace bqbench {
namespace {

struct CheckedValue {
  std::optional<double> seconds, count;

  void fields(Fields& io) {
    io("new_seconds", seconds);
    io("new", count);
  }
};

struct CheckedCase {
  std::string name;
  std::optional<Mode> mode;
  std::map<std::string, CheckedValue> phases, counts;

  void fields(Fields& io) {
    io("case", name, Fields::kRequired);
    io("mode", mode);
    io("phases", phases);
    io("counts", counts);
  }
};

struct CheckReport {
  Context context;
  std::vector<CheckedCase> cases;

  void fields(Fields& io) {
    io("context", context);
    io("cases", cases, Fields::kRequired);
  }
};

}  // namespace

Results check_report_from(const Json& file) {
  CheckReport report;
  Fields::read(file, report);
  Results results{.kind = Results::Kind::check, .context = report.context};
  for (const CheckedCase& one : report.cases) {
    // A report without modes names the platform of a simulated case in its label.
    const bool on_platform = one.name.find(" on ") != std::string::npos;
    const auto add = [&](const std::string& name, std::optional<double> value,
                         const std::string& measure) {
      if (value.value_or(0) == 0) return;
      results.benchmarks.push_back(
          {.name = one.name + ": " + name,
           .seconds = {value.value_or(0)},
           .measure = measure,
           .mode = one.mode.value_or(on_platform ? Mode::simulated : Mode::measured)});
    };
    for (const auto& [name, value] : one.phases) add(name, value.seconds, "time");
    for (const auto& [name, value] : one.counts) {
      add(name, value.count, name.ends_with("time") ? "time" : name);
    }
  }
  return results;
}

}  // namespace bqbench
