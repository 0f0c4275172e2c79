#include "experiments/regression/report.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "experiments/records/fields.hpp"
#include "experiments/regression/tables.hpp"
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

std::string thresholds_text(const Judgement& judgement) {
  const auto any = [&](auto holds) { return std::ranges::any_of(judgement.cases, holds); };
  const auto percent = [](double limit) { return fmt::format("{:.3g}%", 100 * (limit - 1)); };
  std::string times = percent(judgement.thresholds.time.limit);
  std::string counts = percent(judgement.thresholds.count);
  if (!any([](const CaseJudgement& one) { return !one.counts.empty(); })) return times;
  if (!any([](const CaseJudgement& one) { return !one.phases.empty(); })) return counts;
  return fmt::format("{} for counts and {} for times", counts, times);
}

std::string summary_text(const Judgement& judgement) {
  const std::size_t uncompared = count_of(judgement, Verdict::uncompared);
  if (uncompared == judgement.cases.size()) return "cannot decide: no case was compared";
  const Verdict verdict = judgement.verdict();
  return fmt::format(
      "{}: {} regressed, {} undecided, {} passed, {} not compared, at a threshold of {}",
      verdict == Verdict::undecided ? "cannot decide" : verdict_name(verdict),
      count_of(judgement, Verdict::regression), count_of(judgement, Verdict::undecided),
      count_of(judgement, Verdict::pass), uncompared, thresholds_text(judgement));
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

Json or_null(std::optional<double> value) {
  return value ? Json(*value) : Json();
}

Json json_counts(const CaseJudgement& one) {
  Json counts = Json::object();
  for (const CountJudgement& count : one.counts) {
    Json functions = Json::array();
    for (const auto& [name, before, after] : count.functions) {
      functions.push_back({{"name", name}, {"old", before}, {"new", after}});
    }
    counts[count.name] = {
        {"old", or_null(count.before)},
        {"new", or_null(count.after)},
        {"ratio", count.before && count.after ? Json(*count.after / *count.before) : Json()},
        {"verdict", verdict_name(count.verdict)},
        {"reason", count.reason},
        {"functions", functions}};
  }
  return counts;
}

Json json_answer(const LpAnswer& answer) {
  if (answer.status.empty()) return {};
  return {{"status", answer.status}, {"objective", or_null(answer.objective)}};
}

std::string junit_properties(const CaseJudgement& one) {
  std::string text;
  const auto add = [&](const std::string& name, const auto& value) {
    text += fmt::format(R"(<property name="{}" value="{}"/>)", name,
                        xml_text(fmt::format("{}", value)));
  };
  if (one.ranks > 0) add("ranks", one.ranks);
  if (!one.new_answer.status.empty()) add("status", one.new_answer.status);
  if (one.new_answer.objective) add("objective", *one.new_answer.objective);
  for (const CountJudgement& count : one.counts) {
    if (count.before) add("old " + count.name, *count.before);
    if (count.after) add("new " + count.name, *count.after);
  }
  return text.empty() ? "" : "<properties>" + text + "</properties>";
}

std::string junit_case(const CaseJudgement& one) {
  std::string text = fmt::format(R"(  <testcase classname="{}" name="{}">{})",
                                 xml_text(one.backend), xml_text(one.label), junit_properties(one));
  if (one.verdict != Verdict::pass) {
    text += fmt::format(R"(<{} message="{}"/>)",
                        one.verdict == Verdict::regression ? "failure" : "skipped",
                        xml_text(verdict_text(one)));
  }
  text += "<system-out>";
  for (const CountJudgement& count : one.counts) {
    text += fmt::format("{}: {}, {}\n", count.name, count_text(count), verdict_name(count.verdict));
    for (const auto& [name, before, after] : count.functions) {
      text += fmt::format("  {}: from {} to {}\n", xml_text(name), before, after);
    }
  }
  for (const PhaseJudgement& phase : one.phases) {
    text += fmt::format("{}: ratio {:.3f}, {}\n", phase.name, phase.interval.ratio,
                        interval_text(phase.interval));
  }
  return text + "</system-out></testcase>\n";
}

}  // namespace

std::string terminal_report(const Judgement& judgement) {
  std::string text = fmt::format("old: {}\nnew: {}\n\n", printable(judgement.old_name),
                                 printable(judgement.new_name));
  for (const ReportTable& table : report_tables(judgement)) text += format_table(table) + '\n';
  for (const std::string& note : judgement.notes)
    text += fmt::format("note: {}\n", printable(note));
  return text + summary_text(judgement) + '\n';
}

std::string markdown_report(const Judgement& judgement) {
  std::string text = fmt::format("{}\n\n**{}**\n\n- old: {}\n- new: {}\n", kMarkdownOpening,
                                 summary_text(judgement), markdown_text(judgement.old_name),
                                 markdown_text(judgement.new_name));
  for (ReportTable& rows : report_tables(judgement)) {
    rows.insert(rows.begin() + 1, std::vector<std::string>(rows.front().size(), "---"));
    text += '\n';
    for (std::vector<std::string>& row : rows) {
      std::ranges::transform(row, row.begin(), markdown_text);
      text += fmt::format("| {} |\n", fmt::join(row, " | "));
    }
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
                     {"mode", name_of(one.mode)},
                     {"verdict", verdict_name(one.verdict)},
                     {"reasons", one.reasons},
                     {"pairs", one.pairs},
                     {"phases", phases},
                     {"counts", json_counts(one)}});
    if (one.ranks > 0) cases.back()["ranks"] = one.ranks;
    if (!one.old_answer.status.empty() || !one.new_answer.status.empty()) {
      cases.back()["answer"] = {{"old", json_answer(one.old_answer)},
                                {"new", json_answer(one.new_answer)}};
    }
  }
  const Thresholds& thresholds = judgement.thresholds;
  const Json report = {{"bqbench_check", 1},
                       {"verdict", verdict_name(judgement.verdict())},
                       {"context", Fields::write(judgement.context)},
                       {"old", judgement.old_name},
                       {"new", judgement.new_name},
                       {"time_limit", thresholds.time.limit},
                       {"memory_limit", thresholds.memory},
                       {"count_limit", thresholds.count},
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
