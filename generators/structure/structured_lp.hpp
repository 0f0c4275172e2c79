#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "generators/plain/plain_lp.hpp"
#include "solvers/model/vectors.hpp"

// The scenario tree of a plain LP; see docs/plain.md. Everything here throws InputError.

namespace bqbench {

/// A node for each row and column. The row and the column of an entry must lie on one path from the
/// root. A label of -1, or an empty list, stands for the deepest node that allows.
struct TreeLabels {
  std::vector<int> parent;  ///< -1 for node 0; a parent comes before its children
  std::vector<int> row_node = {};
  std::vector<int> column_node = {};
};

/// The blocks that a .dec file of SCIP or GCG states, as the children of a root.
TreeLabels read_dec(const std::filesystem::path& file, const PlainLp& lp);

struct TreeSummary {
  int stages = 1;
  std::int64_t scenarios = 1;
  std::int64_t linking_columns = 0;  ///< with an entry in a row of a later stage
  std::int64_t linking_rows = 0;     ///< with an entry in a column of a later stage
};

/// In the plain LP's order. Prices are the objective's slopes in the bounds, for either sense.
struct PlainSolution {
  std::vector<double> x;
  std::vector<double> reduced_cost;  ///< cost - A^T y
  std::vector<double> activity;      ///< A x
  std::vector<double> y;
};

/// A plain LP, laid out on a tree so that the nodes of a stage share their patterns. Copies are
/// cheap. Every rank holds all of it, and the constructors do not communicate.
class StructuredLp {
 public:
  /// Finds the tree. An LP without structure is one node.
  explicit StructuredLp(PlainLp lp);
  StructuredLp(PlainLp lp, const TreeLabels& labels);

  [[nodiscard]] const PlainLp& plain() const;
  [[nodiscard]] TreeLabels labels() const;
  [[nodiscard]] const TreeSummary& summary() const;
  /// "2 stages and 8 scenarios, with 15 linking columns and 1 linking row"
  [[nodiscard]] std::string describe() const;
  [[nodiscard]] std::vector<StageSize> stage_sizes() const;

  /// This rank's part of an LP with the same optimum. It has no names, and may have more rows and
  /// columns. Its probabilities are estimates, rounded to powers of two so that dividing the costs
  /// by them is exact. Collective.
  [[nodiscard]] LinearProgram program(const Communicator& comm = {}, Split split = {}) const;

  /// A vector on the tree of `program`, whole on every rank. Collective.
  [[nodiscard]] std::vector<double> in_plain_order(const Tree& tree, Axis axis,
                                                   std::span<const double> vector) const;
  /// From the x and y of `program`. Collective.
  [[nodiscard]] PlainSolution solution(const Tree& tree, std::span<const double> x,
                                       std::span<const double> y) const;

 private:
  struct State;
  std::shared_ptr<const State> state_;
};

}  // namespace bqbench
