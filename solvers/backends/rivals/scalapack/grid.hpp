#pragma once

#include <array>

#include "solvers/parallel/communicator.hpp"

namespace bqbench::scalapack {

/// How one dimension of a block-cyclic matrix falls on this rank.
struct Cycle {
  int block = 1;
  int place = 0;
  int places = 1;

  [[nodiscard]] bool holds(int global) const { return global / block % places == place; }
  [[nodiscard]] int local(int global) const {
    return global / block / places * block + global % block;
  }
  /// How many of the indices below `global` this rank holds.
  [[nodiscard]] int count(int global) const {
    const int whole_blocks = global / block;
    return (whole_blocks + places - 1 - place) / places * block +
           (holds(global) ? global % block : 0);
  }
};

/// A BLACS process grid, as near square as the number of ranks allows, for matrices of one order.
class Grid {
 public:
  /// A single rank that has not started MPI needs no grid, and calls LAPACK itself.
  Grid(const Communicator& comm, int order);
  Grid(const Grid&) = delete;
  Grid& operator=(const Grid&) = delete;
  ~Grid();

  [[nodiscard]] bool has_mpi() const { return has_mpi_; }
  [[nodiscard]] const Cycle& rows() const { return rows_; }
  [[nodiscard]] const Cycle& columns() const { return columns_; }
  /// Of this rank's part of a matrix or vector.
  [[nodiscard]] int stride() const;

  /// pdpotrf on the lower triangle. Returns the row of the first bad pivot (0 without MPI), or -1.
  [[nodiscard]] int cholesky(double* matrix) const;
  /// pdpotrs for one right-hand side, which the first column of ranks holds.
  void solve(const double* factor, double* vector) const;

 private:
  [[nodiscard]] std::array<int, 9> descriptor(int columns) const;

  int order_;
  bool has_mpi_;
  int handle_ = 0;
  int context_ = 0;
  Cycle rows_;
  Cycle columns_;
};

}  // namespace bqbench::scalapack
