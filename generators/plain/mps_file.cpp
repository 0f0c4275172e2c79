#include "generators/plain/mps_file.hpp"

#include <utility>

#include "generators/plain/entries.hpp"
#include "generators/smps/core_file.hpp"
#include "generators/smps/intervals.hpp"

namespace bqbench::plain {

PlainLpFile read_mps(const std::filesystem::path& file, std::optional<bool> maximize) {
  smps::Commentary commentary;
  const smps::Core core = smps::read_core(file, maximize, commentary);
  const std::vector<double>& values = core.values;
  PlainLp lp;
  lp.maximize = core.maximize;
  if (core.objective >= 0) lp.constant -= values[core.rows[core.objective].rhs];

  std::vector<int> row_place(core.rows.size());
  for (int i = 0; i < std::ssize(core.rows); ++i) {
    const smps::Core::Row& row = core.rows[i];
    if (row.type == 'N') continue;
    row_place[i] = static_cast<int>(lp.row_names.size());
    const auto [lower, upper] = smps::row_interval(row.type, values[row.rhs], values[row.range]);
    lp.row_lower.push_back(lower);
    lp.row_upper.push_back(upper);
    lp.row_names.push_back(printable(core.row_names[i]));
  }
  for (int j = 0; j < std::ssize(core.columns); ++j) {
    const smps::Core::Column& column = core.columns[j];
    lp.cost.push_back(values[column.cost]);
    lp.lower.push_back(smps::as_bound(values[column.lower]));
    lp.upper.push_back(smps::as_bound(values[column.upper]));
    lp.column_names.push_back(printable(core.column_names[j]));
  }
  std::vector<Entry> entries;
  entries.reserve(core.coefficients.size());
  for (const smps::Core::Coefficient& entry : core.coefficients) {
    entries.push_back({row_place[entry.row], entry.column, values[entry.slot]});
  }
  set_matrix(lp, entries);
  return {std::move(lp), std::move(commentary.notes), std::move(commentary.warnings)};
}

}  // namespace bqbench::plain
