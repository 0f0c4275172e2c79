#include "experiments/regression/tables.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "experiments/system/host.hpp"
#include "generators/text/words.hpp"

namespace bqbench {
namespace {

using Cells = std::vector<std::string>;

/// Whole up to 9999, and then three digits.
std::string amount_text(double amount) {
  if (amount < 1e4) return fmt::format("{:.0f}", amount);
  const char* prefix = "kMGTP";
  for (amount /= 1e3; amount >= 999.5 && prefix[1] != 0; amount /= 1e3) ++prefix;
  return fmt::format("{:.{}f}{}", amount, amount < 9.995 ? 2 : amount < 99.95 ? 1 : 0, *prefix);
}

Cells count_names(const CaseJudgement& one) {
  Cells names(one.counts.size());
  std::ranges::transform(one.counts, names.begin(), &CountJudgement::name);
  return names;
}

void append_cells(Cells& row, const Cells& more) {
  row.insert(row.end(), more.begin(), more.end());
}

Cells time_cells(const CaseJudgement& one) {
  const PhaseJudgement* phase = one.worst_phase();
  if (phase == nullptr) return {"-", "-", "-", "-", "-"};
  return {phase->name, format_seconds(phase->old_seconds), format_seconds(phase->new_seconds),
          fmt::format("{:.3f}", phase->interval.ratio), interval_text(phase->interval)};
}

/// Of cases with the same counts.
ReportTable case_table(const std::vector<CaseJudgement>& cases) {
  const auto any = [&](auto holds) { return std::ranges::any_of(cases, holds); };
  const bool counted = !cases.front().counts.empty();
  const bool solves = any([](const CaseJudgement& one) { return !one.new_answer.status.empty(); });
  const bool timed = any([](const CaseJudgement& one) { return !one.phases.empty(); });
  const bool paired = any([](const CaseJudgement& one) { return one.pairs > 0; });

  ReportTable rows{{"case"}};
  if (counted) rows[0].emplace_back("ranks");
  if (counted && solves) append_cells(rows[0], {"status", "objective"});
  append_cells(rows[0], count_names(cases.front()));
  if (timed) {
    append_cells(rows[0], {counted ? "timed phase" : "phase", "old", "new", "ratio", "interval"});
  }
  if (paired) rows[0].emplace_back("pairs");
  rows[0].emplace_back("verdict");
  for (const CaseJudgement& one : cases) {
    Cells& row = rows.emplace_back(1, printable(one.label));
    if (counted) row.push_back(std::to_string(one.ranks));
    if (counted && solves) {
      const auto& [status, objective] = one.new_answer;
      append_cells(row, {status.empty() ? "-" : printable(status),
                         objective ? fmt::format("{:.8g}", *objective) : "-"});
    }
    for (const CountJudgement& count : one.counts) row.push_back(count_text(count));
    if (timed) append_cells(row, time_cells(one));
    if (paired) row.push_back(one.pairs > 0 ? std::to_string(one.pairs) : "-");
    row.push_back(verdict_text(one));
  }
  return rows;
}

ReportTable function_table(const Judgement& judgement) {
  ReportTable rows{{"case", "measure", "old", "new", "share of the old total", "grew most"}};
  for (const CaseJudgement& one : judgement.cases) {
    for (const CountJudgement& count : one.counts) {
      for (const auto& [name, before, after] : count.functions) {
        const auto added = static_cast<double>(after - before);
        rows.push_back({printable(one.label), count.name, amount_text(static_cast<double>(before)),
                        amount_text(static_cast<double>(after)),
                        fmt::format("{:+.2f}%", 100 * added / count.before.value_or(0)),
                        printable(name)});
      }
    }
  }
  return rows;
}

}  // namespace

std::vector<ReportTable> report_tables(const Judgement& judgement) {
  std::vector<std::vector<CaseJudgement>> groups;
  for (const CaseJudgement& one : judgement.cases) {
    const auto alike = std::ranges::find(groups, count_names(one),
                                         [](const auto& group) { return count_names(group[0]); });
    (alike == groups.end() ? groups.emplace_back() : *alike).push_back(one);
  }
  std::vector<ReportTable> tables(groups.size());
  std::ranges::transform(groups, tables.begin(), case_table);
  if (ReportTable functions = function_table(judgement); functions.size() > 1) {
    tables.push_back(std::move(functions));
  }
  return tables;
}

std::string interval_text(const Interval& interval) {
  if (std::isinf(interval.upper)) {
    return interval.lower > 0 ? fmt::format("from {:.3f}", interval.lower) : "unbounded";
  }
  return interval.lower > 0 ? fmt::format("{:.3f} to {:.3f}", interval.lower, interval.upper)
                            : fmt::format("up to {:.3f}", interval.upper);
}

std::string count_text(const CountJudgement& count) {
  constexpr double kLeastChangeShown = 0.0005;
  const auto shown = count.in_seconds ? format_seconds : amount_text;
  if (!count.after) return count.before ? "was " + shown(*count.before) : "-";
  if (!count.before) return shown(*count.after);
  const double change = *count.after == *count.before ? 0 : *count.after / *count.before - 1;
  if (std::abs(change) < kLeastChangeShown) return shown(*count.after) + " =";
  return fmt::format("{} {:+.1f}%", shown(*count.after), 100 * change);
}

std::string verdict_text(const CaseJudgement& one) {
  return printable(fmt::format("{}{}{}", verdict_name(one.verdict), one.reasons.empty() ? "" : ": ",
                               fmt::join(one.reasons, "; ")));
}

}  // namespace bqbench
