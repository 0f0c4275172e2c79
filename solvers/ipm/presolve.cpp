#include "solvers/ipm/presolve.hpp"

#include <numeric>

#include "solvers/ipm/optimality.hpp"

namespace bqbench::ipm {

Presolve::Presolve(const Problem& problem)
    : original_(problem),
      reduction_{.lower = {problem.lower.begin(), problem.lower.end()},
                 .upper = {problem.upper.begin(), problem.upper.end()},
                 .row_lower = {problem.row_lower.begin(), problem.row_lower.end()},
                 .row_upper = {problem.row_upper.begin(), problem.row_upper.end()},
                 .constant = problem.constant} {
  const StageTable rows(*problem.tree, Axis::rows, 0);
  for (int depth = 0; depth < problem.tree->stages(); ++depth) {
    std::vector<int> live(rows[depth].size());
    std::iota(live.begin(), live.end(), 0);
    for (int round = 0; round < kMostRounds; ++round) {
      if (!reduce_stage(depth, live)) break;
    }
  }
}

void Presolve::substitute_columns() {
  constexpr int kMostSubstitutions = 4;  // each keeps a tree
  while (std::ssize(substitutions_) < kMostSubstitutions) {
    Substitution next(*reduced().tree, original_.cost, reduction_, index_);
    if (next.empty()) return;
    substitutions_.push_back(std::move(next));
  }
}

Problem Presolve::reduced() const {
  Problem problem = original_;
  if (!substitutions_.empty()) problem.tree = &substitutions_.back().tree();
  problem.lower = reduction_.lower;
  problem.upper = reduction_.upper;
  problem.row_lower = reduction_.row_lower;
  problem.row_upper = reduction_.row_upper;
  if (!reduction_.cost.empty()) problem.cost = reduction_.cost;
  problem.constant = reduction_.constant;
  return problem;
}

Presolve::Verdict Presolve::judge(const Node& node, int row, BlockRows own,
                                  BlockRows linking) const {
  Verdict verdict;
  Activity activity;
  const auto count_unfixed = [&](BlockRows rows, const Node& owner) {
    int count = 0;
    rows.for_each(row, [&](int column, double value) {
      const double lower = reduction_.lower[owner.column_offset + column];
      const double upper = reduction_.upper[owner.column_offset + column];
      activity.add(value, lower, upper);
      if (lower == upper) {
        verdict.rest += value * lower;
      } else {
        verdict.single = {column, value};
        ++count;
      }
    });
    return count;
  };
  const int inherited =
      node.parent < 0 ? 0 : count_unfixed(linking, original_.tree->node(node.parent));
  const int unfixed = count_unfixed(own, node);
  const auto [least, most] = activity;
  const double lower = reduction_.row_lower[node.row_offset + row];
  const double upper = reduction_.row_upper[node.row_offset + row];
  if (at_most(lower, least) && at_most(most, upper)) {
    verdict.fate = Fate::redundant;
  } else if (inherited > 0 || !at_most(least, upper) || !at_most(lower, most)) {
    verdict.fate = Fate::stays;  // if it cannot hold, the method will find the proof
  } else if (same_number(least, upper)) {
    verdict.fate = Fate::forced_down;
  } else if (same_number(most, lower)) {
    verdict.fate = Fate::forced_up;
  } else if (unfixed == 1) {
    verdict.fate = Fate::singleton;
  }
  return verdict;
}

// Most rows fail in the first node, and no other node then needs to be looked at.
bool Presolve::reduce_stage(int depth, std::vector<int>& live) {
  const Tree& tree = *original_.tree;
  if (live.empty()) return false;
  std::vector<double> stays(live.back() + 1);
  std::vector<int> rows = live;
  const auto judge_each = [&](auto visit) {
    for_each_in_stage(tree, depth, [&](const Node& node) {
      if (rows.empty()) return;
      const BlockRows own = index_.of(node.a);
      const BlockRows linking = index_.of(node.t);
      std::erase_if(rows, [&](int row) {
        if (stays[row] == 0 && row < node.rows() &&
            !reduction_.is_free_row(node.row_offset + row)) {
          visit(node, row, own, judge(node, row, own, linking));
        }
        return stays[row] != 0;
      });
    });
  };
  judge_each([&](const Node& /*node*/, int row, BlockRows /*own*/, const Verdict& verdict) {
    if (verdict.fate == Fate::stays) stays[row] = 1;
  });
  tree.comm().max(stays);
  const std::size_t before = tightenings_.size();
  std::vector<double> left(stays.size());  // where another row's bounds have changed the verdict
  judge_each([&](const Node& node, int row, BlockRows own, const Verdict& verdict) {
    if (verdict.fate == Fate::stays) {
      left[row] = 1;
    } else {
      remove_row(node, row, own, verdict);
    }
  });
  tree.comm().max(left);
  std::erase_if(live, [&](int row) { return stays[row] == 0 && left[row] == 0; });
  return tree.comm().max(tightenings_.size() > before ? 1 : 0) > 0;
}

void Presolve::remove_row(const Node& node, int row, BlockRows own, const Verdict& verdict) {
  const std::size_t at = node.row_offset + row;
  if (verdict.fate == Fate::singleton) {
    const Entry entry = verdict.single;
    const auto bound = [&](double side) { return (side - verdict.rest) / entry.value; };
    tighten({&node, entry, row, entry.value < 0}, bound(reduction_.row_lower[at]));
    tighten({&node, entry, row, entry.value > 0}, bound(reduction_.row_upper[at]));
  } else if (verdict.fate != Fate::redundant) {
    own.for_each(row, [&](int column, double value) {
      const bool to_lower = (value > 0) == (verdict.fate == Fate::forced_down);
      tighten({&node, {column, value}, row, to_lower},
              (to_lower ? reduction_.lower : reduction_.upper)[node.column_offset + column]);
    });
  }
  reduction_.free_row(at);
}

void Presolve::tighten(const Tightening& tightening, double value) {
  const std::size_t column = tightening.node->column_offset + tightening.entry.column;
  double& lower = reduction_.lower[column];
  double& upper = reduction_.upper[column];
  if (tightening.upper ? value >= upper : value <= lower) return;
  if (tightening.upper) {
    upper = at_most(value, lower) ? lower : value;
  } else {
    lower = at_most(upper, value) ? upper : value;
  }
  tightenings_.push_back(tightening);
}

void Presolve::restore(std::span<double> x, std::span<double> y) const {
  for (std::size_t k = substitutions_.size(); k-- > 0;) substitutions_[k].restore(x, y, index_);
  if (slack_rows_) slack_rows_->restore(x, y, index_);
  if (original_.tree->comm().max(tightenings_.empty() ? 0 : 1) > 0) restore_multipliers(y);
}

void Presolve::restore_multipliers(std::span<double> y) const {
  const Tree& tree = *original_.tree;
  Multiplier multiplier(tree);
  std::vector<double> reduced;
  reduced_costs(original_, multiplier, y, reduced);
  const auto relieve = [&](const Tightening& tightening) {
    const Node& node = *tightening.node;
    const double pressure = reduced[node.column_offset + tightening.entry.column];
    if (tightening.upper ? pressure >= 0 : pressure <= 0) return;
    const double change = pressure / tightening.entry.value;
    y[node.row_offset + tightening.row] += change;
    const auto charge = [&](const Block& block, const Node& owner) {
      index_.of(block).for_each(tightening.row, [&](int column, double value) {
        reduced[owner.column_offset + column] -= value * change;
      });
    };
    charge(node.a, node);
    if (node.parent >= 0 && node.owned) charge(node.t, tree.node(node.parent));
  };
  auto next = tightenings_.rbegin();
  for (int depth = tree.stages() - 1; depth >= 0; --depth) {
    add_to_parents(tree, depth, reduced, [&] {
      for (; next != tightenings_.rend() && next->node->depth == depth; ++next) relieve(*next);
    });
  }
}

}  // namespace bqbench::ipm
