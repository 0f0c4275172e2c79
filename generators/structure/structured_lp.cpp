#include "generators/structure/structured_lp.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "generators/structure/block_maker.hpp"
#include "generators/structure/labels.hpp"
#include "generators/structure/line_up.hpp"
#include "generators/structure/weights.hpp"
#include "solvers/model/errors.hpp"

namespace bqbench {

using structure::kColumns;
using structure::kPadding;
using structure::kRows;

struct StructuredLp::State {
  /// `labels` may be null.
  State(PlainLp given, const TreeLabels* labels) : lp(std::move(given)) {
    lp.validate();
    layout = lay_out(lp, labels ? structure::partition_by(lp, *labels) : structure::find_tree(lp));
    line_up(lp, layout);
    weights = estimate_weights(lp, layout);
  }

  void append_vectors(int node, LinearProgram& program) const {
    program.probability.push_back(weights[node]);
    for (const int j : layout.lines[kColumns].members[node]) {
      const bool plain = j != kPadding && j < lp.columns();
      const double range = j == kPadding ? 0 : HUGE_VAL;
      program.cost.push_back(plain ? lp.cost[j] / weights[node] : 0);
      program.lower.push_back(plain ? lp.lower[j] : 0 - range);
      program.upper.push_back(plain ? lp.upper[j] : range);
    }
    for (const int i : layout.lines[kRows].members[node]) {
      const bool plain = i != kPadding && i < lp.rows();
      const double range = i == kPadding ? HUGE_VAL : 0;
      program.row_lower.push_back(plain ? lp.row_lower[i] : 0 - range);
      program.row_upper.push_back(plain ? lp.row_upper[i] : range);
    }
  }

  PlainLp lp;
  structure::Layout layout;
  std::vector<double> weights;
};

StructuredLp::StructuredLp(PlainLp lp) : state_(std::make_shared<State>(std::move(lp), nullptr)) {}

StructuredLp::StructuredLp(PlainLp lp, const TreeLabels& labels)
    : state_(std::make_shared<State>(std::move(lp), &labels)) {}

const PlainLp& StructuredLp::plain() const {
  return state_->lp;
}

TreeLabels StructuredLp::labels() const {
  const auto nodes = [&](int axis) {
    const structure::Lines& lines = state_->layout.lines[axis];
    return std::vector<int>(lines.node.begin(), lines.node.begin() + lines.plain);
  };
  return {state_->layout.parent, nodes(kRows), nodes(kColumns)};
}

const TreeSummary& StructuredLp::summary() const {
  return state_->layout.summary;
}

std::string StructuredLp::describe() const {
  const auto some = [](std::int64_t count, const char* thing) {
    return fmt::format("{} {}{}", count, thing, count == 1 ? "" : "s");
  };
  return fmt::format("{} and {}, with {} and {}", some(summary().stages, "stage"),
                     some(summary().scenarios, "scenario"),
                     some(summary().linking_columns, "linking column"),
                     some(summary().linking_rows, "linking row"));
}

std::vector<StageSize> StructuredLp::stage_sizes() const {
  const structure::Layout& layout = state_->layout;
  std::vector<StageSize> stages(layout.stages.size());
  for (int node = 0; node < layout.size(); ++node) {
    StageSize& stage = stages[layout.depth[node]];
    stage.nodes += 1;
    stage.rows += layout.extent(node, kRows);
    stage.columns += layout.extent(node, kColumns);
    stage.parent_columns += layout.extent(layout.parent[node], kColumns);
    stage.nonzeros += layout.conforms[node] != 0
                          ? static_cast<double>(layout.stencils[layout.depth[node]].size())
                          : layout.entries.length(node);
  }
  for (StageSize& stage : stages) {
    for (double* sum : {&stage.rows, &stage.columns, &stage.parent_columns, &stage.nonzeros}) {
      *sum /= stage.nodes;
    }
  }
  return stages;
}

LinearProgram StructuredLp::program(const Communicator& comm, Split split) const {
  const structure::Layout& layout = state_->layout;
  TreeShape shape{layout.parent, {}, {}};
  for (int node = 0; node < layout.size(); ++node) {
    shape.rows.push_back(layout.extent(node, kRows));
    shape.columns.push_back(layout.extent(node, kColumns));
  }
  structure::BlockMaker maker(layout);
  const auto blocks = [&](int id) { return maker.make(id); };
  LinearProgram made{Tree(shape, blocks, comm, split), {}, {}, {}, {}, {}, {}};
  made.constant = plain().constant;
  made.maximize = plain().maximize;
  comm.agree([&] {
    for (auto* vector : {&made.cost, &made.lower, &made.upper})
      vector->reserve(made.tree.columns());
    for (auto* vector : {&made.row_lower, &made.row_upper}) vector->reserve(made.tree.rows());
    for (const Node& node : made.tree.nodes()) state_->append_vectors(node.id, made);
  });
  return made;
}

std::vector<double> StructuredLp::in_plain_order(const Tree& tree, Axis axis,
                                                 std::span<const double> vector) const {
  const structure::Lines& lines = state_->layout.lines[axis == Axis::rows ? kRows : kColumns];
  std::vector<double> whole;
  tree.comm().agree([&] {
    if (vector.size() != (axis == Axis::rows ? tree.rows() : tree.columns())) {
      throw InputError("the vector does not fit the tree");
    }
    whole.resize(lines.plain);
    for (const Node& node : tree.nodes()) {
      if (node.id >= std::ssize(lines.members) ||
          extent(node, axis) != std::ssize(lines.members[node.id])) {
        throw InputError("the tree is not that of this LP");
      }
      for (std::size_t at = offset(node, axis); const int line : lines.members[node.id]) {
        if (node.owned && line != kPadding && line < lines.plain) whole[line] = vector[at];
        ++at;
      }
    }
  });
  tree.comm().sum(whole);
  return whole;
}

PlainSolution StructuredLp::solution(const Tree& tree, std::span<const double> x,
                                     std::span<const double> y) const {
  const PlainLp& lp = plain();
  PlainSolution made{in_plain_order(tree, Axis::columns, x), lp.cost,
                     std::vector<double>(lp.rows()), in_plain_order(tree, Axis::rows, y)};
  for (int j = 0; j < lp.columns(); ++j) {
    for (int p = lp.pattern.column_start[j]; p < lp.pattern.column_start[j + 1]; ++p) {
      made.activity[lp.pattern.row_index[p]] += lp.values[p] * made.x[j];
      made.reduced_cost[j] -= lp.values[p] * made.y[lp.pattern.row_index[p]];
    }
  }
  return made;
}

}  // namespace bqbench
