#pragma once

#include <string>

#include "solvers/ipm/verify/optimality.hpp"

namespace bqbench::ipm {

/// Says where an answer falls short, and names the row and the column whose numbers are furthest
/// apart, if that is far enough to be the cause. Collective.
std::string diagnose(const Problem& problem, const Optimality& measured, double tolerance);

}  // namespace bqbench::ipm
