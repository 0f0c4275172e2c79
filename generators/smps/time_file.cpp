#include "generators/smps/time_file.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <utility>

#include "generators/smps/records.hpp"

namespace bqbench::smps {
namespace {

class TimeParser {
 public:
  TimeParser(Records& records, const Core& core)
      : records_(records), at_(records.lines()), core_(core) {
    periods_.of_row.assign(core.rows.size(), -1);
    periods_.of_column.assign(core.columns.size(), -1);
  }

  Periods parse() {
    while (records_.next()) {
      if (records_.at_header()) continue;
      if (records_.section() == "ROWS") {
        read_assignment(core_.row_names, "row", periods_.of_row);
      } else if (records_.section() == "COLUMNS") {
        read_assignment(core_.column_names, "column", periods_.of_column);
      } else {
        read_period(records_.without_extras(3));
      }
    }
    periods_.lacks_endata = records_.lacks_endata();
    if (periods_.lacks_endata) {
      if (periods_.count() < 2) records_.fail_as_cut_short("before a second period");
      records_.warn("ENDATA is missing; the file is taken to be whole, with {} periods",
                    periods_.count());
    }
    if (periods_.count() == 0) at_.fail("the time file has no periods");
    assign_by_starts(first_rows_, periods_.of_row);
    assign_by_starts(first_columns_, periods_.of_column);
    check_complete();
    return std::move(periods_);
  }

 private:
  void read_period(Fields fields) {
    const bool implicit = periods_.count() == 0 ? fields.size() > 1 : !first_columns_.empty();
    records_.expect(fields.size() == (implicit ? 3U : 1U),
                    implicit ? "a period's first column, first row and name" : "a period's name");
    const int period = periods_.names.add(upper_case(fields.back()), "period", at_);
    if (!implicit) return;
    const int column = core_.column_names.require(fields[0], "column", at_);
    int row = core_.row_names.require(fields[1], "row", at_);
    // The objective stands in for the first row of the first period, or of one without rows.
    if (row == core_.objective) row = period == 0 ? 0 : -1;
    if (period == 0) check_nothing_precedes(row, column);
    if (period > 0 && column <= first_columns_.back()) {
      at_.fail("column {} must follow the previous period's first column in the core file",
               quote(fields[0]));
    }
    if (row >= 0 && row < std::exchange(latest_row_, row)) {
      at_.fail("row {} must follow the previous period's first row in the core file",
               quote(fields[1]));
    }
    first_columns_.push_back(column);
    first_rows_.push_back(row);
  }

  void check_nothing_precedes(int row, int column) {
    const bool rows_precede = std::any_of(core_.rows.begin(), core_.rows.begin() + row,
                                          [](const Core::Row& one) { return one.type != 'N'; });
    if (rows_precede || column > 0) {
      records_.warn("the core has {} before the first period's start; they are put in that period",
                    column > 0 ? "columns" : "rows");
    }
  }

  void read_assignment(const Names& names, const char* kind, std::vector<int>& period_of) {
    const Fields fields = records_.without_extras(2);
    records_.expect(first_columns_.empty(), "ENDATA after periods with first rows and columns");
    records_.expect(fields.size() == 2, "a name and its period");
    const int period = periods_.names.require(upper_case(fields[1]), "period", at_);
    const int before = std::exchange(period_of[names.require(fields[0], kind, at_)], period);
    if (before >= 0 && before != period)
      at_.fail("{} {} is in two periods", kind, quote(fields[0]));
  }

  static void assign_by_starts(const std::vector<int>& starts, std::vector<int>& period_of) {
    auto end = period_of.end();
    for (int period = static_cast<int>(starts.size()) - 1; period >= 0; --period) {
      if (starts[period] < 0) continue;
      const auto first = period_of.begin() + (period == 0 ? 0 : starts[period]);
      std::fill(first, std::exchange(end, first), period);
    }
  }

  void check_complete() {
    for (int row = 0; row < core_.row_names.size(); ++row) {
      if (core_.rows[row].type == 'N') periods_.of_row[row] = periods_.count() - 1;
      if (periods_.of_row[row] < 0) at_.fail("row {} has no period", quote(core_.row_names[row]));
    }
    std::vector<bool> has_column(periods_.count());
    for (int column = 0; column < core_.column_names.size(); ++column) {
      const int period = periods_.of_column[column];
      if (period < 0) at_.fail("column {} has no period", quote(core_.column_names[column]));
      has_column[period] = true;
    }
    for (int period = 0; period < periods_.count(); ++period) {
      if (!has_column[period]) at_.fail("period {} has no column", quote(periods_.names[period]));
    }
  }

  Records& records_;
  const LineReader& at_;
  const Core& core_;
  Periods periods_;
  std::vector<int> first_rows_;  // of the implicit form; -1 for a period without rows
  std::vector<int> first_columns_;
  int latest_row_ = 0;
};

}  // namespace

Periods read_periods(const std::filesystem::path& file, const Core& core, Commentary& commentary) {
  Records records(file, {"TIME", "NAME", "PERIODS", "ROWS", "COLUMNS"});
  Periods periods;
  records.parse_in_any_layout([&] { periods = TimeParser(records, core).parse(); }, commentary);
  for (const Core::Coefficient& entry : core.coefficients) {
    if (periods.of_column[entry.column] > periods.of_row[entry.row] &&
        core.values[entry.slot] != 0) {
      throw InputError(fmt::format("{}:{}: {} (periods from {})", core.file.string(), entry.line,
                                   describe_anticipation(core, periods, entry.row, entry.column),
                                   file.string()));
    }
  }
  return periods;
}

std::string describe_anticipation(const Core& core, const Periods& periods, int row, int column) {
  return fmt::format("row {} of period {} uses column {} of the later period {}",
                     quote(core.row_names[row]), quote(periods.names[periods.of_row[row]]),
                     quote(core.column_names[column]),
                     quote(periods.names[periods.of_column[column]]));
}

}  // namespace bqbench::smps
