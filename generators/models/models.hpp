#pragma once

#include <cstdint>
#include <span>
#include <variant>
#include <vector>

#include "solvers/model/linear_program.hpp"

namespace bqbench {

/// Asset-liability management with transaction costs, over two or more stages: tiny blocks.
struct PortfolioModel {
  int assets = 4;
};

/// Capacity, then dispatch on a power network, in two stages: large sparse blocks.
struct GridModel {
  int buses = 30;
  int hours = 24;
};

using Model = std::variant<PortfolioModel, GridModel>;

/// The model with `fanout[s]` equally likely children under each node of stage s. It has an
/// optimum for every seed, and is the same on any number of ranks. Throws InputError. Collective.
LinearProgram model_lp(const Model& model, std::span<const int> fanout, std::uint64_t seed,
                       const Communicator& comm = {}, Split split = {});

/// Without building the tree. Throws InputError as `model_lp` does.
std::vector<StageSize> model_stage_sizes(const Model& model, std::span<const int> fanout);

}  // namespace bqbench
