#include "generators/smps/assembly.hpp"

#include <fmt/format.h>
#include <cmath>

#include "generators/smps/intervals.hpp"

namespace bqbench::smps {

Assembler::Assembler(const Core& core, const Periods& periods, const EventTree& events)
    : core_(core), events_(events), stages_(lay_out_stages(core, periods)), values_(core.values) {
  for (const EventTree::Node& node : events.nodes()) {
    const StageLayout& stage = stages_[node.stage];
    shape_.parent.push_back(node.parent);
    shape_.rows.push_back(static_cast<int>(stage.rows.size()) + stage.copies);
    shape_.columns.push_back(static_cast<int>(stage.columns.size()) + stage.copies);
  }
}

LinearProgram Assembler::assemble(const Communicator& comm, Split split) {
  const auto node_blocks = [&](int id) { return blocks(id); };
  LinearProgram program{Tree(shape_, node_blocks, comm, split), {}, {}, {}, {}, {}, {}};
  comm.agree([&] {
    fill_vectors(program);
    program.names = names();
  });
  program.constant = comm.sum(program.constant);
  program.maximize = core_.maximize;
  return program;
}

void Assembler::visit(int id) {
  for (const Change& change : applied_) values_[change.slot] = core_.values[change.slot];
  events_.collect_changes(id, applied_);
  for (const Change& change : applied_) {
    values_[change.slot] = change.applied_to(values_[change.slot]);
  }
}

NodeBlocks Assembler::blocks(int id) {
  StageLayout& stage = stages_[events_.nodes()[id].stage];
  if (stage.a.is_random() || stage.t.is_random()) visit(id);
  try {
    return {stage.a.make(values_), stage.t.make(values_)};
  } catch (const InputError& error) {
    fail(error.what());
  }
}

void Assembler::append_columns(const StageLayout& stage, LinearProgram& program) const {
  for (const int j : stage.columns) {
    const Core::Column& column = core_.columns[j];
    const double cost = values_[column.cost];
    const double lower = as_bound(values_[column.lower]);
    const double upper = as_bound(values_[column.upper]);
    if (!std::isfinite(cost) || !is_interval(lower, upper)) {
      fail(fmt::format("column {} gets the cost {} and the bounds [{}, {}]",
                       quote(core_.column_names[j]), cost, lower, upper));
    }
    program.cost.push_back(cost);
    program.lower.push_back(lower);
    program.upper.push_back(upper);
  }
  program.cost.insert(program.cost.end(), stage.copies, 0);
  program.lower.insert(program.lower.end(), stage.copies, -kNoBound);
  program.upper.insert(program.upper.end(), stage.copies, kNoBound);
}

void Assembler::append_rows(const StageLayout& stage, LinearProgram& program) const {
  for (const int i : stage.rows) {
    const Core::Row& row = core_.rows[i];
    const auto [lower, upper] = row_interval(row.type, values_[row.rhs], values_[row.range]);
    if (!is_interval(lower, upper)) {
      fail(fmt::format("row {} gets the bounds [{}, {}]", quote(core_.row_names[i]), lower, upper));
    }
    program.row_lower.push_back(lower);
    program.row_upper.push_back(upper);
  }
  program.row_lower.insert(program.row_lower.end(), stage.copies, 0);
  program.row_upper.insert(program.row_upper.end(), stage.copies, 0);
}

void Assembler::fill_vectors(LinearProgram& program) {
  const Tree& tree = program.tree;
  for (auto* vector : {&program.cost, &program.lower, &program.upper}) {
    vector->reserve(tree.columns());
  }
  for (auto* vector : {&program.row_lower, &program.row_upper}) vector->reserve(tree.rows());
  for (const Node& node : tree.nodes()) {
    visit(node.id);
    const double probability = events_.nodes()[node.id].probability;
    program.probability.push_back(probability);
    append_columns(stages_[node.depth], program);
    append_rows(stages_[node.depth], program);
    if (core_.objective < 0 || !node.owned) continue;
    // The constant may be random. The root adds the core's, and the leaves their deviations.
    const int slot = core_.rows[core_.objective].rhs;
    if (node.id == 0) program.constant -= core_.values[slot];
    if (node.leaf) program.constant -= probability * (values_[slot] - core_.values[slot]);
  }
  if (!std::isfinite(program.constant)) fail("the objective's constant is not finite");
}

std::vector<StageNames> Assembler::names() const {
  std::vector<StageNames> all;
  for (const StageLayout& stage : stages_) {
    const auto pick = [&](const Names& names, const std::vector<int>& indices) {
      std::vector<std::string> picked(indices.size() + stage.copies);
      for (std::size_t i = 0; i < indices.size(); ++i) picked[i] = printable(names[indices[i]]);
      return picked;
    };
    all.push_back({pick(core_.row_names, stage.rows), pick(core_.column_names, stage.columns)});
  }
  return all;
}

void Assembler::fail(std::string_view cause) const {
  throw InputError(fmt::format("{} with its stoch file: {}", core_.file.string(), cause));
}

}  // namespace bqbench::smps
