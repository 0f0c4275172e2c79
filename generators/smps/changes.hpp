#pragma once

#include <cstddef>
#include <span>
#include <utility>
#include <vector>

#include "generators/smps/bound_type.hpp"
#include "generators/smps/records.hpp"
#include "generators/smps/time_file.hpp"

namespace bqbench::smps {

enum class Operation { replace, add, multiply };

/// What one entry of the stoch file does to one number of the core.
struct Change {
  int stage;
  int slot;
  double value;
  Operation operation;

  [[nodiscard]] std::pair<int, int> place() const { return {stage, slot}; }
  [[nodiscard]] double applied_to(double old) const {
    if (operation == Operation::replace) return value;
    return operation == Operation::add ? old + value : old * value;
  }
  /// Whether it leaves the core's value as it is, and any other that it may meet.
  [[nodiscard]] bool is_idle(const Core& core) const {
    if (operation == Operation::replace) return value == core.values[slot];
    return value == (operation == Operation::add ? 0 : 1);
  }
  bool operator==(const Change&) const = default;
};

/// Sorted by place, with one change to a slot.
using Changes = std::vector<Change>;

/// The changes of both, and `own`'s where both have one.
Changes inherit(std::span<const Change> inherited, std::span<const Change> own);

std::span<const Change> of_stage(const Changes& changes, int stage);

/// Turns the entries of a stoch file into changes. Adds to the core the coefficients that it lacks.
class EntryParser {
 public:
  EntryParser(Core& core, const Periods& periods, Records& records)
      : core_(core), periods_(periods), records_(records), at_(records.lines()) {}

  /// Whether a record starts with this code, such as BL, and not with a column of that name.
  [[nodiscard]] bool has_code(Fields fields, std::string_view code) const;

  /// Appends the changes of the entry that `fields` start with, and returns the fields after it.
  /// An entry in a spare row of type N changes nothing.
  Fields read_first(Fields fields, Operation operation, std::vector<Change>& changes);

  /// The same for a whole record, which may have more pairs of row and value.
  void read_all(Fields fields, Operation operation, std::vector<Change>& changes);

 private:
  [[nodiscard]] bool names_column_and_row(Fields fields) const;
  Fields read_bound(const BoundType& type, Fields fields, Operation operation,
                    std::vector<Change>& changes) const;
  [[nodiscard]] bool starts_with_value(const BoundType& type, Fields rest) const;
  void read_pair(Fields pair, Operation operation, std::vector<Change>& changes);
  [[nodiscard]] int column_in(int row) const;
  [[nodiscard]] bool is_range_set(int row) const;

  Core& core_;
  const Periods& periods_;
  Records& records_;
  const LineReader& at_;
  std::string_view name_;  // the latest column or set that a record gave
  bool name_is_blank_ = false;
};

}  // namespace bqbench::smps
