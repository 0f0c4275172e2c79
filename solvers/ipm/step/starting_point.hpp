#pragma once

#include "solvers/ipm/step/newton_system.hpp"

namespace bqbench::ipm {

/// How many times further inside than usual x and z start.
struct Magnification {
  double primal = 1;
  double dual = 1;
};

/// Mehrotra's starting point in the norm that the node weights give; its residuals are not set.
/// `d`, `work` and `products` are scratch of a point's sizes. Throws Breakdown. Collective.
void find_starting_point(const StandardForm& form, Magnification magnified, NewtonSystem& system,
                         std::span<double> d, Direction& work, Products& products, Point& point);

}  // namespace bqbench::ipm
