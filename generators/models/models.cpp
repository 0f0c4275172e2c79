#include "generators/models/models.hpp"

#include <algorithm>
#include <numeric>

#include "generators/models/stage.hpp"

namespace bqbench {
namespace {

using models::Stage;

/// One of a stage's two blocks. Nodes share it, unless factors change its values.
class StageBlock {
 public:
  StageBlock(const Stage& stage, std::vector<Stage::Term> Stage::Row::*terms, std::size_t columns) {
    Pattern pattern{static_cast<int>(stage.rows.size()),
                    static_cast<int>(columns),
                    std::vector<int>(columns + 1),
                    {}};
    std::vector<int>& start = pattern.column_start;
    for (const Stage::Row& row : stage.rows) {
      for (const Stage::Term& term : row.*terms) ++start[term.column + 1];
    }
    std::partial_sum(start.begin(), start.end(), start.begin());
    std::vector<int> next = start;
    std::vector<double> values(start.back());
    pattern.row_index.resize(values.size());
    for (int i = 0; i < pattern.rows; ++i) {
      for (const Stage::Term& term : stage.rows[i].*terms) {
        const int place = next[term.column]++;
        pattern.row_index[place] = i;
        values[place] = term.value;
        if (term.factor != models::kCertain) random_.emplace_back(place, term.factor);
      }
    }
    shared_ = Block::sparse(std::make_shared<const Pattern>(std::move(pattern)), values);
  }

  [[nodiscard]] Block with(std::span<const double> factors) const {
    if (random_.empty()) return shared_;
    std::vector<double> values(shared_.values().begin(), shared_.values().end());
    for (const auto& [place, factor] : random_) values[place] *= factors[factor];
    return Block::sparse(shared_.pattern(), values);
  }

 private:
  Block shared_;
  std::vector<std::pair<int, int>> random_;  // an entry's place, and its factor
};

std::vector<Stage> model_stages(const Model& model, std::span<const int> fanout,
                                std::uint64_t seed) {
  const int stages = static_cast<int>(fanout.size()) + 1;
  return std::visit([&](const auto& one) { return models::stages_of(one, stages, seed); }, model);
}

void append_node(const Stage& stage, std::span<const double> factors, LinearProgram& lp) {
  for (const Stage::Column& column : stage.columns) {
    lp.cost.push_back(column.cost);
    lp.lower.push_back(column.lower);
    lp.upper.push_back(column.upper);
  }
  for (const Stage::Row& row : stage.rows) {
    const double factor = row.factor == models::kCertain ? 1 : factors[row.factor];
    lp.row_lower.push_back(factor * row.lower);
    lp.row_upper.push_back(factor * row.upper);
  }
}

StageNames names_of(const Stage& stage) {
  StageNames names;
  for (const Stage::Row& row : stage.rows) names.rows.push_back(row.name);
  for (const Stage::Column& column : stage.columns) names.columns.push_back(column.name);
  return names;
}

}  // namespace

LinearProgram model_lp(const Model& model, std::span<const int> fanout, std::uint64_t seed,
                       const Communicator& comm, Split split) {
  const std::vector<Stage> stages = model_stages(model, fanout, seed);
  TreeShape shape = regular_shape(0, 0, fanout);
  const std::vector<int> depth = shape.depths();
  for (int id = 0; id < shape.size(); ++id) {
    shape.rows[id] = static_cast<int>(stages[depth[id]].rows.size());
    shape.columns[id] = static_cast<int>(stages[depth[id]].columns.size());
  }
  std::vector<StageBlock> own;
  std::vector<StageBlock> link;
  std::vector<double> probability;
  for (std::size_t s = 0; s < stages.size(); ++s) {
    own.emplace_back(stages[s], &Stage::Row::own, stages[s].columns.size());
    link.emplace_back(stages[s], &Stage::Row::parent, s == 0 ? 0 : stages[s - 1].columns.size());
    probability.push_back(s == 0 ? 1 : probability.back() / fanout[s - 1]);
  }
  const auto factors_of = [&](int id) {
    RandomStream random(seed, id, models::kFactors);
    return stages[depth[id]].draw ? stages[depth[id]].draw(random) : std::vector<double>();
  };
  const auto blocks = [&](int id) {
    return NodeBlocks{own[depth[id]].with({}), link[depth[id]].with(factors_of(id))};
  };
  LinearProgram lp{Tree(shape, blocks, comm, split), {}, {}, {}, {}, {}, {}};
  lp.probability.reserve(lp.tree.nodes().size());
  for (auto* vector : {&lp.cost, &lp.lower, &lp.upper}) vector->reserve(lp.tree.columns());
  for (auto* vector : {&lp.row_lower, &lp.row_upper}) vector->reserve(lp.tree.rows());
  for (const Node& node : lp.tree.nodes()) {
    lp.probability.push_back(probability[node.depth]);
    append_node(stages[node.depth], factors_of(node.id), lp);
  }
  for (const Stage& stage : stages) lp.names.push_back(names_of(stage));
  return lp;
}

std::vector<StageSize> model_stage_sizes(const Model& model, std::span<const int> fanout) {
  const int stages = static_cast<int>(fanout.size()) + 1;
  auto sizes = std::visit([&](const auto& one) { return models::sizes_of(one, stages); }, model);
  for (int s = 1; s < stages; ++s) {
    sizes[s].nodes = sizes[s - 1].nodes * fanout[s - 1];
    sizes[s].parent_columns = sizes[s - 1].columns;
  }
  return sizes;
}

}  // namespace bqbench
