// A violation that is small in norm can still decide the answer: in a row whose own terms are as
// small, if a chain of growth multiplies them; or by hiding a term z, if M z lets a flow through.
//
// So each constraint and variable gets an importance between 0 and 1. A constraint has it from its
// size and its constant. It passes it to each variable in proportion to that one's term, and a
// variable passes it in full to all its constraints. Then two things must hold:
//
// 1. Each violation is small beside its own constraint's terms, by that constraint's importance.
// 2. No important variable has a term, in a binding constraint, that the violations could hide.
//    Otherwise removing them may change which constraints bind, and the gap says nothing of that.

#include "solvers/ipm/verify/reliance.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "solvers/ipm/problem/entries.hpp"

namespace bqbench::ipm {
namespace {

/// A variable matters if it is this many tolerances of a constraint that matters.
constexpr double kTolerancesThatMatter = 100;
/// A term is hidden unless it is this many times the violations.
constexpr double kVisible = 30;
/// A relative violation that double precision leaves. It hides only variables that are themselves
/// as small, since no solver can tell a tiny entry from none.
constexpr double kRoundingLevel = 1e-13;
/// An entry this small is taken for noise, and passes no importance to its constraint.
constexpr double kNoiseEntry = 1e-12;
/// A relative slack that still counts as binding.
constexpr double kBinding = 1e-4;
/// A constant this far below the typical one matters less, as it may be noise.
constexpr double kSmallConstant = 1e-4;
/// A constraint with tiny terms is still held to this many tolerances of the typical constant.
constexpr double kLargestSpread = 1e3;
/// Importance spreads until none grows by this factor.
constexpr double kMarkedGrowth = 8;
constexpr int kMostSweeps = 100;

/// The geometric mean of the nonzero constants, but at most 1.
double typical_constant(const Tree& tree, const Constraints& constraints) {
  std::array<double, 2> sums{};
  for_each_owned(tree, constraints.axis, [&](std::size_t k) {
    if (constraints.constant[k] == 0) return;
    sums[0] += constraints.constant[k] < 1 ? std::ilogb(constraints.constant[k]) : 0;
    sums[1] += 1;
  });
  tree.comm().sum(sums);
  return sums[1] > 0 ? std::exp2(sums[0] / sums[1]) : 1;
}

class Importance {
 public:
  Importance(const Tree& tree, Constraints& constraints, double typical, double least)
      : of_constraints(std::move(constraints.constant)),
        of_variables(constraints.variables.size()),
        tree_(tree),
        constraints_(constraints),
        least_(least) {
    for (std::size_t k = 0; k < of_constraints.size(); ++k) {
      const double size = constraints.size[k] / typical;
      of_constraints[k] = std::min(1.0, std::max({size * size, size / kLargestSpread,
                                                  of_constraints[k] / (kSmallConstant * typical)}));
    }
  }

  /// Calls `visit(constraint, variable, term)`. It may leave out the variables that fail `wanted`.
  template <class Wanted, class Visit>
  void for_each_term(const Node& node, bool borders_only, Wanted wanted, Visit visit) const {
    const double* variables = constraints_.variables.data();
    if (constraints_.axis == Axis::rows) {
      return for_each_entry(tree_, node, borders_only, wanted,
                            [&](std::size_t i, std::size_t j, double value) {
                              visit(i, j, std::abs(value * variables[j]));
                            });
    }
    for_each_entry(
        tree_, node, borders_only, [](std::size_t /*column*/) { return true; },
        [&](std::size_t i, std::size_t j, double value) {
          visit(j, i, std::abs(value * variables[i]));
        });
  }

  /// Up the tree and down again in turn, until no node has news for another.
  void spread() {
    const std::span<const Node> nodes = tree_.nodes();
    std::vector<int> visited(nodes.size(), -1);
    std::vector<int> changed(nodes.size(), 0);
    int now = 0;
    for (int sweep = 0; sweep < kMostSweeps; ++sweep) {
      const int start = now;
      for (std::size_t turn = 0; turn < nodes.size(); ++turn) {
        const std::size_t k = sweep % 2 == 1 ? turn : nodes.size() - 1 - turn;
        const Node& node = nodes[k];
        const bool own_news = changed[k] > visited[k];
        if (!node.owned || !(own_news || (node.parent >= 0 && changed[node.parent] > visited[k])))
          continue;
        reached_parent_ = false;
        bool grew = !own_news && pass_on(node, true);
        if (own_news || grew) grew |= settle(node);
        if (grew || reached_parent_) ++now;
        if (grew) changed[k] = now;
        if (reached_parent_) changed[node.parent] = now;
        visited[k] = now;
      }
      max_shared(tree_, constraints_.axis, of_constraints);
      max_shared(tree_, other_axis(constraints_.axis), of_variables);
      if (tree_.comm().max(now > start ? 1 : 0) == 0) return;
      for (const Wave& wave : tree_.waves()) {
        if (wave.shared())
          std::fill(changed.begin() + wave.first, changed.begin() + wave.last, ++now);
      }
    }
  }

  std::vector<double> of_constraints;
  std::vector<double> of_variables;

 private:
  bool pass_on(const Node& node, bool borders_only) {
    const bool variables_grew = pass_to_variables(node, borders_only);
    return pass_to_constraints(node, borders_only) || variables_grew;
  }

  /// True if anything grew. Variables that have not grown have nothing new to pass on.
  bool settle(const Node& node) {
    bool grew = pass_to_variables(node, false);
    for (int round = 0; round < kMostSweeps && pass_to_constraints(node, false); ++round) {
      grew = true;
      if (!pass_to_variables(node, false)) break;
    }
    return grew;
  }

  /// A balanced constraint's size is twice the largest that a term can be.
  bool pass_to_variables(const Node& node, bool borders_only) {
    bool grew = false;
    const auto can_grow = [&](std::size_t variable) {
      return constraints_.variables[variable] != 0 && kMarkedGrowth * of_variables[variable] < 1;
    };
    for_each_term(node, borders_only, can_grow,
                  [&](std::size_t constraint, std::size_t variable, double term) {
                    const double size = constraints_.size[constraint];
                    const double passed = std::min(size, 2 * term) * of_constraints[constraint];
                    if (passed <= std::max(least_, kMarkedGrowth * of_variables[variable]) * size)
                      return;
                    of_variables[variable] = passed / size;
                    reached_parent_ |= variable < offset(node, other_axis(constraints_.axis));
                    grew = true;
                  });
    return grew;
  }

  bool pass_to_constraints(const Node& node, bool borders_only) {
    bool grew = false;
    const auto matters = [&](std::size_t variable) { return of_variables[variable] > 0; };
    for_each_term(node, borders_only, matters,
                  [&](std::size_t constraint, std::size_t variable, double term) {
                    if (of_variables[variable] <= kMarkedGrowth * of_constraints[constraint] ||
                        term < kNoiseEntry * std::abs(constraints_.variables[variable])) {
                      return;
                    }
                    of_constraints[constraint] = of_variables[variable];
                    reached_parent_ |= constraint < offset(node, constraints_.axis);
                    grew = true;
                  });
    return grew;
  }

  const Tree& tree_;
  const Constraints& constraints_;
  double least_;
  bool reached_parent_ = false;  // whose entries come before its children's
};

}  // namespace

Blame reliance_on_violations(const Tree& tree, Constraints constraints, double tolerance) {
  const std::vector<double>& size = constraints.size;
  const std::vector<double>& violation = constraints.violation;
  const double typical = typical_constant(tree, constraints);
  Blame blame;
  const auto note = [&](double error, Axis axis, std::size_t at) {
    if (error > blame.own_error) blame = {0, error, axis, at};
  };
  const auto note_violations = [&](auto importance_of) {
    blame = {};
    for_each_owned(tree, constraints.axis, [&](std::size_t k) {
      if (violation[k] > 0) note(importance_of(k) * violation[k] / size[k], constraints.axis, k);
    });
    return blame.error = tree.comm().max(blame.own_error);
  };

  // Most answers pass even if everything is important, and have no variable that could be hidden.
  // Below rounding, a y could only hide a gain that is far below the tolerance of its own costs.
  const double tiny = constraints.axis == Axis::rows ? kVisible * kRoundingLevel * typical : 0;
  const auto is_tiny = [&](double variable) { return variable != 0 && std::abs(variable) < tiny; };
  if (note_violations([](std::size_t /*k*/) { return 1.0; }) <=
          std::min(kRoundingLevel, tolerance) &&
      tree.comm().max(std::ranges::any_of(constraints.variables, is_tiny) ? 1 : 0) == 0) {
    return blame;
  }

  Importance importance(tree, constraints, typical, kTolerancesThatMatter * tolerance);
  importance.spread();
  const double level = note_violations([&](std::size_t k) { return importance.of_constraints[k]; });
  const double hidden = kVisible * std::max(level, std::numeric_limits<double>::epsilon());
  const double suspect = level > kRoundingLevel ? kInfinity : tiny;
  const auto is_suspect = [&](std::size_t variable) {
    return importance.of_variables[variable] > 0 &&
           std::abs(constraints.variables[variable]) < suspect;
  };
  const auto note_if_hidden = [&](std::size_t constraint, std::size_t variable, double term) {
    if (term < hidden * size[constraint] && -violation[constraint] < kBinding * size[constraint] &&
        is_suspect(variable)) {
      note(importance.of_variables[variable] / kTolerancesThatMatter, other_axis(constraints.axis),
           variable);
    }
  };
  for (const Node& node : tree.nodes()) {
    if (node.owned) importance.for_each_term(node, false, is_suspect, note_if_hidden);
  }
  blame.error = tree.comm().max(blame.own_error);
  return blame;
}

}  // namespace bqbench::ipm
