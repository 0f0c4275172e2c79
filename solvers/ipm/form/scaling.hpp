#pragma once

#include "solvers/ipm/problem/stage_table.hpp"

namespace bqbench::ipm {

/// Powers of two that multiply the rows and columns of each stage; 0 drops a row or column.
struct Scaling {
  StageTable rows;
  StageTable columns;
};

/// Ruiz's equilibration: brings the largest entry of each row and column near 1. Collective.
void equilibrate(const Tree& tree, Scaling& scaling);

}  // namespace bqbench::ipm
