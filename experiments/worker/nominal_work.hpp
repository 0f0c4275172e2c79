#pragma once

#include "solvers/backends/node_work.hpp"
#include "solvers/model/tree.hpp"

// The parts of a whole solve that state no work are charged by the size of this rank's tree. Only
// the proportions matter, since `calibrate` fits the rates to measured solves.

namespace bqbench {

struct NominalWork {
  NodeWork own;
  NodeWork repeated;  ///< on the root, and on nodes that another holder owns
};

NominalWork analysis_work(const Tree& tree);

/// The passes over vectors and the products with A that go with one solve of the Newton system.
NominalWork method_work(const Tree& tree);
/// How many times that much the method does around an analysis and around a factorization.
inline constexpr double kMethodWorkOfSetUp = 20;
inline constexpr double kMethodWorkOfIteration = 2;

/// A chunked back-end runs those passes within its own, on numbers that are in the cache. They then
/// count as bytes that it moves, in each pass up or down the tree.
NominalWork as_fused(const NominalWork& method);

}  // namespace bqbench
