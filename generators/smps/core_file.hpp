#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <set>
#include <string>
#include <unordered_map>
#include <vector>

#include "generators/smps/names.hpp"
#include "generators/smps/remarks.hpp"

namespace bqbench::smps {

/// The LP of a core file. Each of its numbers has a slot, an index into `values`, so that the
/// stoch file changes all kinds of them in the same way.
struct Core {
  struct Row {
    char type;  ///< N, E, L or G
    int rhs;
    int range;  ///< the value is NaN for a row without one
  };
  struct Column {
    int cost;
    int lower;
    int upper;
  };
  struct Coefficient {
    int row;
    int column;
    int slot;
    std::size_t line;  ///< 0 if only the stoch file has it
    bool random = false;
  };

  int add_slot(double value);
  /// The entry of a constraint row; a new one is zero.
  Coefficient& coefficient(int row, int column);
  /// Whether the core file itself lists that entry.
  [[nodiscard]] bool lists(int row, int column);
  /// Brings `coefficient_index` up to date. A file that lists each column in one piece needs none.
  void index_coefficients();

  std::filesystem::path file;
  std::string name;
  bool maximize = false;
  int objective = -1;  ///< a row; its right-hand side is minus the objective's constant
  Names row_names;
  Names column_names;
  std::vector<Row> rows;
  std::vector<Column> columns;
  std::vector<Coefficient> coefficients;
  std::unordered_map<std::uint64_t, int> coefficient_index;
  std::vector<double> values;
  std::string rhs_set;
  std::string range_set;
  std::set<std::string, std::less<>> ignored_sets;
};

/// `maximize`, if given, overrules the file.
Core read_core(const std::filesystem::path& file, std::optional<bool> maximize,
               Commentary& commentary);

/// A cost or coefficient, which must be finite.
double finite_value(std::string_view word, const LineReader& at);

}  // namespace bqbench::smps
