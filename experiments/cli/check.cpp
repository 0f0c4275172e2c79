#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "experiments/cli/command.hpp"
#include "experiments/plan/cases.hpp"
#include "experiments/plan/instance_options.hpp"
#include "experiments/regression/against.hpp"
#include "experiments/regression/report.hpp"
#include "experiments/regression/saved.hpp"
#include "experiments/system/output_file.hpp"
#include "generators/text/words.hpp"

namespace bqbench {
namespace {

constexpr double kPairedFalseAlarm = 0.01;
/// A few rounds support no stricter level, and drift outweighs it anyway.
constexpr double kSavedFalseAlarm = 0.05;

/// "5" and "5%" both give 1.05.
double ratio_option(const Settings& flags, const std::string& name, double fallback) {
  if (!flags.has(name)) return fallback;
  std::string text = flags.text(name);
  const bool has_sign = text.ends_with('%');
  if (has_sign) text.pop_back();
  const double percent = parse_real(text).value_or(0);
  if (!(percent > 0 && percent < 1e6)) {
    throw flags.error(name, fmt::format("{} is no positive percentage", quote(flags.text(name))));
  }
  if (percent < 1 && !has_sign) {
    throw flags.error(name, fmt::format("write {:g}% or {:g}%", 100 * percent, percent));
  }
  return 1 + percent / 100;
}

Gates gates_of(const Settings& flags) {
  const Gates gates{.timed = flags.flag("timed") || !flags.flag("exact"),
                    .exact = flags.flag("exact")};
  for (const char* name : {"memory-threshold", "alpha", "budget"}) {
    if (!gates.timed && flags.has(name)) throw flags.error(name, "applies to times; add --timed");
  }
  return gates;
}

Thresholds thresholds_of(const Settings& flags, Gates gates) {
  Thresholds thresholds;
  if (!gates.timed) thresholds.count = ratio_option(flags, "threshold", thresholds.count);
  thresholds.count = ratio_option(flags, "count-threshold", thresholds.count);
  thresholds.time.limit = ratio_option(flags, "threshold", thresholds.time.limit);
  thresholds.memory = ratio_option(flags, "memory-threshold", thresholds.memory);
  const double alpha =
      flags.number("alpha", flags.has("against") ? kPairedFalseAlarm : kSavedFalseAlarm);
  if (alpha < 1e-9 || alpha >= 0.5) throw flags.error("alpha", "must be from 1e-9 to below 0.5");
  thresholds.time.false_alarm = alpha;
  return thresholds;
}

void check_report_files(const Settings& flags) {
  std::set<std::filesystem::path> taken;
  for (const ReportFormat& format : report_formats()) {
    if (!flags.has(format.option)) continue;
    const std::filesystem::path path = flags.text(format.option);
    check_output(path, fmt::format("a {} report of check", format.title), format.opening);
    if (!taken.insert(weakly_canonical(absolute(path))).second) {
      throw flags.error(format.option, "another report goes to the same file");
    }
  }
}

/// The options that only `check --against` takes, that one included.
std::vector<Option> against_options() {
  std::vector<Option> options{
      {"against", "OLD_BQBENCH", "Run this build and that one; for times, in interleaved pairs"},
      {"budget", "SECONDS", "Stop sampling undecided cases after so long (default 40)"},
      {"old-plugin", "FILE", "The old build's plug-ins (default: those of this build)"},
      {"repetitions", "N", "Timed samples in each process (default from the spec)"},
      {"timeout", "SECONDS", "Fail a run that takes longer (default from the spec)"}};
  for (const char* name : {"backend", "ranks", "oversubscribe"}) {
    options.push_back(*std::ranges::find(sweep_options(), name, &Option::name));
  }
  return concatenated({options, instance_options(), launcher_options()});
}

Judgement judge_operands(const Invocation& invocation, const Thresholds& thresholds, Gates gates) {
  if (invocation.settings.has("against")) {
    if (invocation.operands.size() > 1) throw InputError("check --against takes at most one spec");
    return judge_against(invocation.operands.empty() ? "" : invocation.operands.front(),
                         invocation.settings, invocation.launcher, thresholds, gates);
  }
  if (invocation.operands.size() != 2) {
    throw InputError("check needs two result files, BASE.json NEW.json, or --against OLD_BQBENCH");
  }
  for (const Option& option : against_options()) {
    if (invocation.settings.has(option.name)) {
      throw invocation.settings.error(option.name, "applies only with --against");
    }
  }
  return judge_saved(invocation.operands[0], invocation.operands[1], thresholds, gates);
}

int check_for_regressions(const Invocation& invocation) {
  const Settings& flags = invocation.settings;
  const Gates gates = gates_of(flags);
  const Thresholds thresholds = thresholds_of(flags, gates);
  check_report_files(flags);
  const std::string label = flags.text("label");
  Judgement judgement = judge_operands(invocation, thresholds, gates);
  if (flags.has("against")) judgement.context = invocation.context(0);
  if (!label.empty()) judgement.context.label = label;
  fmt::print("{}", terminal_report(judgement));
  for (const ReportFormat& format : report_formats()) {
    if (flags.has(format.option)) {
      write_atomically(flags.text(format.option), format.render(judgement));
    }
  }
  if (judgement.verdict() == Verdict::regression) return kBadAnswer;
  return judgement.verdict() == Verdict::pass ? kSuccess : kUndecided;
}

}  // namespace

Command check_command() {
  std::vector<Option> options{
      {"exact", "", "Judge counts and not times: instructions, scaling and whole solves"},
      {"timed", "", "With --exact, judge times too, and show both side by side"},
      {"threshold", "PERCENT", "A slowdown beyond this is a regression (default 5; 1 for --exact)"},
      {"count-threshold", "PERCENT",
       "So is such a growth of a count, also beside times (default 1)"},
      {"memory-threshold", "PERCENT", "So is a growth of peak memory beyond this (default 10)"},
      {"alpha", "P", "Chance of a false alarm in all (default 0.01; 0.05 for saved results)"},
      label_option()};
  for (const ReportFormat& format : report_formats()) {
    options.push_back({format.option, "FILE", "Write the report as " + format.title + " too"});
  }
  return {"check",
          "Judge two builds, or two saved results, for regressions",
          "bqbench check --against ../old/build/bin/bqbench --markdown check.md",
          "BASE.json NEW.json: our results or Google Benchmark's; or, with --against, [SPEC]",
          concatenated({options, against_options()}),
          check_for_regressions,
          /*takes_ranks=*/false};
}

}  // namespace bqbench
