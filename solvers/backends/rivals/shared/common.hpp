#pragma once

#include <span>

#include "solvers/backends/registry.hpp"
#include "solvers/model/vectors.hpp"

// What the back-ends on general sparse solvers have in common.

namespace bqbench {

/// Collective. Throws Breakdown, since those solvers take a NaN for a pivot like any other.
void require_positive_weights(const Tree& tree, std::span<const double> d);

/// The tree's totals. Throws InputError unless 32-bit indices can count them together. Collective.
TreeTotals indexable_totals(const Tree& tree);

/// One factorization of the augmented system, at a solver's share of dgemm's speed.
Cost augmented_cost(std::span<const StageSize> stages, double share_of_gemm);

/// A node's part of a Cholesky factor: its own unknowns, and those that eliminating them updates.
struct FrontSize {
  double pivots;
  double border;
};

/// One Cholesky factorization with such a front for each node, given the node's linking columns.
Cost front_cost(std::span<const StageSize> stages,
                FrontSize (*front_of)(const StageSize& stage, double links));

/// A guess at how many of its parent's columns a node uses.
double linking_columns(const StageSize& stage);

/// The node that has this row or column.
const Node& node_with(const Tree& tree, Axis axis, std::size_t index);

/// The share of a stage's A and T that is stored.
double stage_density(const StageSize& stage);

/// Collective.
bool has_only_dense_blocks(const Tree& tree);

}  // namespace bqbench
