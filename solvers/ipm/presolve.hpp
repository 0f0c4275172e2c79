#pragma once

#include <optional>
#include <span>
#include <vector>

#include "solvers/ipm/block_rows.hpp"
#include "solvers/ipm/reduction.hpp"
#include "solvers/ipm/slack_rows.hpp"
#include "solvers/ipm/substitution.hpp"

namespace bqbench::ipm {

/// Replaces rows by bounds on their node's columns: a row with one column left that is not fixed,
/// a row that forces all its columns to a bound, and a row that can never bind. Such rows leave
/// the LP no interior, and the columns that they fix empty further rows, in later stages too.
///
/// A row goes only if it can go in all nodes of its stage. All functions are collective.
class Presolve {
 public:
  /// What `problem` views must outlive this object.
  explicit Presolve(const Problem& problem);

  /// Goes on with the reductions of `SlackRows`, which depend on the costs.
  void remove_slack_rows() { slack_rows_.emplace(original_, reduction_, index_); }
  /// Ends with those of `Substitution`, which change the matrix.
  void substitute_columns();

  [[nodiscard]] Problem reduced() const;
  /// Frees what `reduced` views, but for its tree.
  void release_reduced() { reduction_ = {}; }

  /// Turns a solution of the reduced problem into one of the original.
  void restore(std::span<double> x, std::span<double> y) const;

 private:
  struct Entry {
    int column = 0;
    double value = 0;
  };

  /// A removed row set this bound, so takes over a reduced cost that presses on it.
  struct Tightening {
    const Node* node = nullptr;
    Entry entry;
    int row = 0;
    bool upper = false;
  };

  enum class Fate { stays, redundant, singleton, forced_down, forced_up };
  struct Verdict {
    Fate fate = Fate::stays;
    Entry single = {};
    double rest = 0;  ///< the activity of the fixed columns
  };

  [[nodiscard]] Verdict judge(const Node& node, int row, BlockRows own, BlockRows linking) const;
  bool reduce_stage(int depth, std::vector<int>& live);
  void remove_row(const Node& node, int row, BlockRows own, const Verdict& verdict);
  void tighten(const Tightening& tightening, double value);
  void restore_multipliers(std::span<double> y) const;

  Problem original_;
  Reduction reduction_;
  mutable RowIndex index_;
  std::vector<Tightening> tightenings_;  // stage by stage
  std::optional<SlackRows> slack_rows_;
  std::vector<Substitution> substitutions_;
};

}  // namespace bqbench::ipm
