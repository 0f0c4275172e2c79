#include "generators/smps/changes.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>

namespace bqbench::smps {

Changes inherit(std::span<const Change> inherited, std::span<const Change> own) {
  Changes both;
  both.reserve(std::max(inherited.size(), own.size()));
  std::ranges::set_union(own, inherited, std::back_inserter(both), {}, &Change::place,
                         &Change::place);
  return both;
}

std::span<const Change> of_stage(const Changes& changes, int stage) {
  const auto first = std::ranges::lower_bound(changes, stage, {}, &Change::stage);
  return {first, std::ranges::upper_bound(first, changes.end(), stage, {}, &Change::stage)};
}

bool EntryParser::names_column_and_row(Fields fields) const {
  return fields.size() > 2 && core_.column_names.contains(fields[0]) &&
         core_.row_names.contains(fields[1]) && parse_real(fields[2]);
}

bool EntryParser::has_code(Fields fields, std::string_view code) const {
  return fields[0].size() == 2 && upper_case(fields[0]) == code && !names_column_and_row(fields);
}

Fields EntryParser::read_first(Fields fields, Operation operation, std::vector<Change>& changes) {
  const BoundType* type = find_bound_type(fields[0]);
  if (type != nullptr && fields.size() > 1 && !names_column_and_row(fields)) {
    return read_bound(*type, fields, operation, changes);
  }
  name_is_blank_ = records_.has_blank_name() && fields.size() > 1 && parse_real(fields[1]) &&
                   core_.row_names.contains(fields[0]) && !names_column_and_row(fields);
  if (!name_is_blank_) {
    records_.expect(fields.size() >= 3, "a column or RHS, a row and a value");
    name_ = fields[0];
    fields = fields.subspan(1);
  }
  read_pair(fields, operation, changes);
  return fields.subspan(2);
}

void EntryParser::read_all(Fields fields, Operation operation, std::vector<Change>& changes) {
  const bool is_bound = find_bound_type(fields[0]) != nullptr && !names_column_and_row(fields);
  Fields rest = read_first(fields, operation, changes);
  for (; rest.size() >= 2 && !is_bound; rest = rest.subspan(2)) {
    read_pair(rest, operation, changes);
  }
  // Some writers repeat the period, as INDEP does.
  if (rest.size() == 1 && periods_.find(rest[0]) >= 0 && !parse_real(rest[0])) {
    records_.warn("the period {} after an entry is ignored", quote(rest[0]));
  } else {
    records_.expect(rest.empty(), is_bound ? "one bound" : "pairs of row and value");
  }
}

Fields EntryParser::read_bound(const BoundType& type, Fields fields, Operation operation,
                               std::vector<Change>& changes) const {
  records_.expect(!type.semi_continuous, "a bound that is not semi-continuous");
  const bool has_set =
      fields.size() > 2 && (core_.column_names.contains(fields[2]) ||
                            (!parse_real(fields[2]) && periods_.find(fields[2]) < 0));
  const int column = core_.column_names.require(fields[has_set ? 2 : 1], "column", at_);
  if (type.integer) {
    records_.warn("integer column {} is relaxed to a continuous one",
                  quote(core_.column_names[column]));
  }
  const Fields rest = fields.subspan(has_set ? 3 : 2);
  records_.expect(!type.takes_value() || !rest.empty(), "a value at the end");
  const bool has_value = starts_with_value(type, rest);
  const double value = has_value ? at_.real(rest[0]) : 0;
  if (type.code == "UP" && value < 0 && operation == Operation::replace &&
      core_.values[core_.columns[column].lower] == 0) {
    records_.warn("column {} gets a negative upper bound, but keeps its lower bound of 0",
                  quote(core_.column_names[column]));
  }
  const auto change = [&](int slot, bool is_value, std::optional<double> constant) {
    if (!is_value && !constant) return;
    changes.push_back({periods_.of_column[column], slot, constant.value_or(value),
                       is_value ? operation : Operation::replace});
  };
  change(core_.columns[column].lower, type.lower_is_value, type.lower);
  change(core_.columns[column].upper, type.upper_is_value, type.upper);
  return rest.subspan(has_value ? 1 : 0);
}

/// FR, MI, PL and BV may have a value, which means nothing. In INDEP, a period and a probability
/// follow.
bool EntryParser::starts_with_value(const BoundType& type, Fields rest) const {
  if (type.takes_value() || records_.section() != "INDEP") return !rest.empty();
  return rest.size() > 2 || (rest.size() == 2 && parse_real(rest[0]) && periods_.find(rest[0]) < 0);
}

void EntryParser::read_pair(Fields pair, Operation operation, std::vector<Change>& changes) {
  const int row = core_.row_names.require(pair[0], "row", at_);
  const int column = column_in(row);
  const bool is_range = column < 0 && is_range_set(row);
  const double value = column < 0 ? at_.real(pair[1]) : finite_value(pair[1], at_);
  const int stage = periods_.of_row[row];
  if (core_.rows[row].type == 'N' && (row != core_.objective || is_range)) {
    records_.warn("the entry in row {} is ignored, since that row is free", quote(pair[0]));
    return;
  }

  if (column < 0) {
    const int slot = is_range ? core_.rows[row].range : core_.rows[row].rhs;
    if (std::isnan(core_.values[slot]) && operation != Operation::replace) {
      at_.fail("row {} has no range in the core file to add to or multiply", quote(pair[0]));
    }
    changes.push_back({stage, slot, value, operation});
  } else if (row == core_.objective) {
    changes.push_back({periods_.of_column[column], core_.columns[column].cost, value, operation});
  } else if (periods_.of_column[column] <= stage) {
    Core::Coefficient& entry = core_.coefficient(row, column);
    entry.random = true;
    changes.push_back({stage, entry.slot, value, operation});
  } else if (value != 0) {
    at_.fail("{}", describe_anticipation(core_, periods_, row, column));
  }
}

/// -1 for the right-hand side or the ranges. A blank name repeats the one above it, but like RHS it
/// may also mean the right-hand side. The core's entries in this row then decide, and where both
/// have one, the set wins if that is its own name.
int EntryParser::column_in(int row) const {
  const int column = core_.column_names.find(name_);
  if (column < 0) return column;
  const bool usual_name = name_is_blank_ || name_ == "RHS";
  const bool own_name =
      name_ == core_.rhs_set || name_ == core_.range_set || (usual_name && core_.rhs_set.empty());
  if (!own_name && !usual_name) return column;
  const bool in_column = row == core_.objective || core_.lists(row, column);
  if (!own_name && in_column) return column;
  const Core::Row& slots = core_.rows[row];
  const bool in_set = name_ == core_.range_set ? !std::isnan(core_.values[slots.range])
                                               : core_.values[slots.rhs] != 0;
  const std::string subject = name_is_blank_ ? "the blank name" : quote(name_);
  const char* set = name_ == core_.range_set ? "the ranges" : "the right-hand side";
  if (in_column && !in_set) {
    records_.warn("{} names both a column and {}; in row {} it is taken for the column", subject,
                  set, quote(core_.row_names[row]));
    return column;
  }
  records_.warn("{0} names both a column and {1}; in row {2} it is taken for {1}", subject, set,
                quote(core_.row_names[row]));
  return -1;
}

/// For a name that means no column: true for the ranges, false for the right-hand side. Files often
/// use the usual words in place of the core's own names.
bool EntryParser::is_range_set(int row) const {
  if (name_is_blank_ && (name_.empty() || core_.rhs_set.empty())) return false;
  if (name_ == core_.rhs_set) {
    if (name_ == core_.range_set && !std::isnan(core_.values[core_.rows[row].range])) {
      records_.warn("{} names the ranges too, but is taken for the right-hand side", quote(name_));
    }
    return false;
  }
  if (name_ == core_.range_set) return true;
  if (core_.column_names.contains(name_)) return false;
  if (core_.ignored_sets.contains(name_)) {
    at_.fail("{} is not the core's first set, and only that one counts", quote(name_));
  }
  const std::string word = upper_case(name_);
  if (word == upper_case(core_.rhs_set) || word == "RHS" || word == "RIGHT" ||
      (core_.rhs_set.empty() && word.starts_with("RHS"))) {
    return false;
  }
  if (word == upper_case(core_.range_set) || word == "RANGES" || word == "RANGE" || word == "RNG") {
    return true;
  }
  if (core_.rhs_set.empty() || word.starts_with("RHS")) {
    records_.warn("{} is no column, so it is taken for the right-hand side, which the core {}",
                  quote(name_),
                  core_.rhs_set.empty() ? "does not name" : "calls " + quote(core_.rhs_set));
    return false;
  }
  return core_.column_names.require(name_, "column or right-hand side", at_) < 0;
}

}  // namespace bqbench::smps
