#pragma once

#include "solvers/ipm/problem/stage_table.hpp"

namespace bqbench::ipm {

/// Powers of two that multiply the rows and columns of each stage; 0 drops a row or column.
struct Scaling {
  StageTable rows;
  StageTable columns;
};

/// First brings the geometric mean of each row's and column's extreme entries near 1, which undoes
/// mixed units, and then, as Ruiz does, its largest entry. Collective.
void equilibrate(const Tree& tree, Scaling& scaling);

}  // namespace bqbench::ipm
