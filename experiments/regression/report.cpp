#include "experiments/regression/report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "experiments/records/json.hpp"
#include "experiments/system/host.hpp"
#include "experiments/system/table.hpp"
#include "generators/text/words.hpp"

namespace bqbench {
namespace {

constexpr std::string_view kMarkdownOpening = "### bqbench check";
constexpr std::string_view kJsonOpening = "{\n \"bqbench_check\":";
constexpr std::string_view kJunitOpening =
    "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"bqbench check\">";

std::size_t count_of(const Judgement& judgement, Verdict verdict) {
  return std::ranges::count(judgement.cases, verdict, &CaseJudgement::verdict);
}

std::string interval_text(const Interval& interval) {
  if (std::isinf(interval.upper)) {
    return interval.lower > 0 ? fmt::format("from {:.3f}", interval.lower) : "unbounded";
  }
  return interval.lower > 0 ? fmt::format("{:.3f} to {:.3f}", interval.lower, interval.upper)
                            : fmt::format("up to {:.3f}", interval.upper);
}

std::string verdict_text(const CaseJudgement& one) {
  return printable(fmt::format("{}{}{}", verdict_name(one.verdict), one.reasons.empty() ? "" : ": ",
                               fmt::join(one.reasons, "; ")));
}

std::vector<std::vector<std::string>> report_rows(const Judgement& judgement) {
  constexpr std::ptrdiff_t kPairsColumn = 6;
  std::vector<std::vector<std::string>> rows{
      {"case", "phase", "old", "new", "ratio", "interval", "pairs", "verdict"}};
  bool paired = false;
  for (const CaseJudgement& one : judgement.cases) {
    std::vector<std::string>& row = rows.emplace_back(1, printable(one.label));
    if (const PhaseJudgement* phase = one.worst_phase()) {
      row.insert(
          row.end(),
          {phase->name, format_seconds(phase->old_seconds), format_seconds(phase->new_seconds),
           fmt::format("{:.3f}", phase->interval.ratio), interval_text(phase->interval)});
    }
    row.resize(kPairsColumn, "-");
    row.insert(row.end(), {std::to_string(one.pairs), verdict_text(one)});
    paired |= one.pairs > 0;
  }
  for (auto& row : rows) {
    if (!paired) row.erase(row.begin() + kPairsColumn);
  }
  return rows;
}

std::string summary_text(const Judgement& judgement) {
  const std::size_t uncompared = count_of(judgement, Verdict::uncompared);
  if (uncompared == judgement.cases.size()) return "cannot decide: no case was compared";
  const Verdict verdict = judgement.verdict();
  return fmt::format(
      "{}: {} regressed, {} undecided, {} passed, {} not compared, at a threshold of {:.3g}%",
      verdict == Verdict::undecided ? "cannot decide" : verdict_name(verdict),
      count_of(judgement, Verdict::regression), count_of(judgement, Verdict::undecided),
      count_of(judgement, Verdict::pass), uncompared, 100 * (judgement.thresholds.time.limit - 1));
}

/// Character references, which XML and Markdown both read as plain text.
std::string with_references(std::string_view text, std::string_view special) {
  std::string safe;
  for (const char c : printable(text)) {
    safe += special.find(c) == std::string_view::npos ? std::string(1, c)
                                                      : fmt::format("&#{};", static_cast<int>(c));
  }
  return safe;
}

std::string markdown_text(std::string_view text) {
  return with_references(text, "\\`*_[]<>|&~$!#@");
}

std::string xml_text(std::string_view text) {
  return with_references(text, "<>&\"");
}

std::string junit_case(const CaseJudgement& one) {
  std::string text = fmt::format(R"(  <testcase classname="{}" name="{}">)", xml_text(one.backend),
                                 xml_text(one.label));
  if (one.verdict != Verdict::pass) {
    text += fmt::format(R"(<{} message="{}"/>)",
                        one.verdict == Verdict::regression ? "failure" : "skipped",
                        xml_text(verdict_text(one)));
  }
  text += "<system-out>";
  for (const PhaseJudgement& phase : one.phases) {
    text += fmt::format("{}: ratio {:.3f}, {}\n", phase.name, phase.interval.ratio,
                        interval_text(phase.interval));
  }
  return text + "</system-out></testcase>\n";
}

}  // namespace

std::string terminal_report(const Judgement& judgement) {
  std::string text =
      fmt::format("old: {}\nnew: {}\n\n{}\n", printable(judgement.old_name),
                  printable(judgement.new_name), format_table(report_rows(judgement)));
  for (const std::string& note : judgement.notes)
    text += fmt::format("note: {}\n", printable(note));
  return text + summary_text(judgement) + '\n';
}

std::string markdown_report(const Judgement& judgement) {
  std::string text = fmt::format("{}\n\n**{}**\n\n- old: {}\n- new: {}\n\n", kMarkdownOpening,
                                 summary_text(judgement), markdown_text(judgement.old_name),
                                 markdown_text(judgement.new_name));
  std::vector<std::vector<std::string>> rows = report_rows(judgement);
  rows.insert(rows.begin() + 1, std::vector<std::string>(rows.front().size(), "---"));
  for (std::vector<std::string>& row : rows) {
    std::ranges::transform(row, row.begin(), markdown_text);
    text += fmt::format("| {} |\n", fmt::join(row, " | "));
  }
  for (const std::string& note : judgement.notes) {
    text += fmt::format("\nNote: {}\n", markdown_text(note));
  }
  return text;
}

std::string json_report(const Judgement& judgement) {
  Json cases = Json::array();
  for (const CaseJudgement& one : judgement.cases) {
    Json phases = Json::object();
    for (const PhaseJudgement& phase : one.phases) {
      phases[phase.name] = {
          {"old_seconds", phase.old_seconds}, {"new_seconds", phase.new_seconds},
          {"ratio", phase.interval.ratio},    {"lower", phase.interval.lower},
          {"upper", phase.interval.upper},    {"verdict", verdict_name(phase.verdict)}};
    }
    cases.push_back({{"case", one.label},
                     {"backend", one.backend},
                     {"verdict", verdict_name(one.verdict)},
                     {"reasons", one.reasons},
                     {"pairs", one.pairs},
                     {"phases", phases}});
  }
  const Thresholds& thresholds = judgement.thresholds;
  const Json report = {{"bqbench_check", 1},
                       {"verdict", verdict_name(judgement.verdict())},
                       {"old", judgement.old_name},
                       {"new", judgement.new_name},
                       {"time_limit", thresholds.time.limit},
                       {"memory_limit", thresholds.memory},
                       {"false_alarm", thresholds.time.false_alarm},
                       {"false_pass", thresholds.time.false_pass},
                       {"notes", judgement.notes},
                       {"cases", cases}};
  return to_text(report, 1) + '\n';
}

std::string junit_report(const Judgement& judgement) {
  const std::size_t failures = count_of(judgement, Verdict::regression);
  std::string text = fmt::format(
      "{}\n <testsuite name=\"bqbench check\" tests=\"{}\" failures=\"{}\" errors=\"0\" "
      "skipped=\"{}\">\n",
      kJunitOpening, judgement.cases.size(), failures,
      judgement.cases.size() - failures - count_of(judgement, Verdict::pass));
  for (const CaseJudgement& one : judgement.cases) text += junit_case(one);
  text += "  <system-out>";
  for (const std::string& note : judgement.notes) text += xml_text(note) + '\n';
  return text + summary_text(judgement) + "</system-out>\n </testsuite>\n</testsuites>\n";
}

const std::vector<ReportFormat>& report_formats() {
  static const std::vector<ReportFormat> formats{
      {"markdown", "Markdown", kMarkdownOpening, markdown_report},
      {"json", "JSON", kJsonOpening, json_report},
      {"junit", "JUnit XML", kJunitOpening, junit_report}};
  return formats;
}

}  // namespace bqbench
