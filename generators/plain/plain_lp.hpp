#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "solvers/model/linear_program.hpp"

// LPs as modelling tools write them; see docs/plain.md. Everything here throws InputError.

namespace bqbench {

/// An LP with one matrix and no tree:
///
///     minimize    constant + cost^T x
///     subject to  row_lower <= A x <= row_upper,  lower <= x <= upper
///
/// A missing bound is infinite.
struct PlainLp {
  Pattern pattern;             ///< of A
  std::vector<double> values;  ///< in the order of `pattern.row_index`
  std::vector<double> cost;
  std::vector<double> lower;
  std::vector<double> upper;
  std::vector<double> row_lower;
  std::vector<double> row_upper;
  double constant = 0;
  bool maximize = false;
  std::vector<std::string> row_names = {};  ///< none, or one for each row
  std::vector<std::string> column_names = {};

  [[nodiscard]] int rows() const { return pattern.rows; }
  [[nodiscard]] int columns() const { return pattern.columns; }
  /// In an LP without names, `c` or `x` and the index from 0.
  [[nodiscard]] std::string row_name(int row) const;
  [[nodiscard]] std::string column_name(int column) const;

  /// Throws unless the sizes agree, each column's rows ascend, and the numbers make sense.
  void validate() const;
};

struct PlainLpFile {
  PlainLp lp;
  std::vector<std::string> notes = {};     ///< plain readings, such as a dropped free row
  std::vector<std::string> warnings = {};  ///< the LP may not be the one that was meant
};

/// Reads a file in MPS or CPLEX LP format, gzipped or not. `maximize`, if given, overrules it.
PlainLpFile read_plain_lp(const std::filesystem::path& file, std::optional<bool> maximize = {});

/// The LP as a tree of one node, with its rows and columns in their order. Collective.
LinearProgram as_one_node(const PlainLp& lp, const Communicator& comm = {});

}  // namespace bqbench
