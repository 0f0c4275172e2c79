#pragma once

#include <span>

#include "solvers/ipm/problem/problem.hpp"
#include "solvers/ipm/solve_lp.hpp"

namespace bqbench::ipm {

/// Looks for a proof that `problem` has no optimum, by solving up to two LPs that always have one.
/// `solution` is where the method got to. If a proof is found and passes its check, it gets the
/// status, the reason and the certificate, and the result is true. It gets the iterations spent in
/// any case. Collective.
bool find_certificate(const Problem& problem, std::span<const BackendInfo> backends,
                      const LpOptions& options, LpSolution& solution);

}  // namespace bqbench::ipm
