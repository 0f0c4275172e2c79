#pragma once

#include <filesystem>
#include <string_view>
#include <vector>

#include "generators/smps/core_file.hpp"

namespace bqbench::smps {

/// The stage of each row and column of the core, from 0. Rows of type N are in the last.
struct Periods {
  Names names;  ///< in upper case
  std::vector<int> of_row;
  std::vector<int> of_column;
  bool lacks_endata = false;  ///< so later periods may have been lost

  [[nodiscard]] int count() const { return names.size(); }
  /// -1 if the name is unknown.
  [[nodiscard]] int find(std::string_view name) const { return names.find(upper_case(name)); }
};

/// Reads the implicit or the explicit form. Every period has a column.
Periods read_periods(const std::filesystem::path& file, const Core& core, Commentary& commentary);

/// The cause for an entry whose column comes in a later period than its row.
std::string describe_anticipation(const Core& core, const Periods& periods, int row, int column);

}  // namespace bqbench::smps
