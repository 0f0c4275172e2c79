#include "solvers/backends/rivals/scalapack/grid.hpp"

#include <algorithm>
#include <cstddef>

#include "solvers/linalg/lapack.hpp"
#include "solvers/parallel/mpi.hpp"

// ScaLAPACK ships no header that declares its routines.
extern "C" {
int Csys2blacs_handle(MPI_Comm comm);
void Cfree_blacs_system_handle(int handle);
void Cblacs_gridinit(int* context, const char* order, int rows, int columns);
void Cblacs_gridinfo(int context, int* rows, int* columns, int* row, int* column);
void Cblacs_gridexit(int context);
void pdpotrf_(const char* triangle, const int* n, double* a, const int* ia, const int* ja,
              const int* desca, int* info, std::size_t triangle_length);
void pdpotrs_(const char* triangle, const int* n, const int* nrhs, const double* a, const int* ia,
              const int* ja, const int* desca, double* b, const int* ib, const int* jb,
              const int* descb, int* info, std::size_t triangle_length);
}

namespace bqbench::scalapack {
namespace {

constexpr int kOne = 1;

/// Large blocks feed dgemm best, but a rank needs a dozen or so to stay busy to the end.
int block_size(int order, int places) {
  return std::clamp(order / (12 * places) / 16 * 16, 16, 192);
}

bool mpi_is_started() {
  int started = 0;
  MPI_Initialized(&started);
  return started != 0;
}

}  // namespace

Grid::Grid(const Communicator& comm, int order) : order_(order), has_mpi_(mpi_is_started()) {
  if (!has_mpi_) return;
  context_ = handle_ = Csys2blacs_handle(to_mpi(comm));
  std::array<int, 2> sides{};  // descending
  MPI_Dims_create(comm.size(), 2, sides.data());
  Cblacs_gridinit(&context_, "Row", sides[1], sides[0]);
  Cblacs_gridinfo(context_, &rows_.places, &columns_.places, &rows_.place, &columns_.place);
  rows_.block = columns_.block = block_size(order, sides[0]);
}

Grid::~Grid() {
  if (!has_mpi_) return;
  Cblacs_gridexit(context_);
  Cfree_blacs_system_handle(handle_);
}

int Grid::stride() const {
  return std::max(1, rows_.count(order_));
}

int Grid::cholesky(double* matrix) const {
  if (!has_mpi_) return lapack::cholesky({matrix, order_, order_}) ? -1 : 0;
  int info = 0;
  pdpotrf_("L", &order_, matrix, &kOne, &kOne, descriptor(order_).data(), &info, 1);
  return info - 1;
}

void Grid::solve(const double* factor, double* vector) const {
  if (!has_mpi_) return lapack::solve_cholesky({factor, order_, order_}, vector);
  int info = 0;
  pdpotrs_("L", &order_, &kOne, factor, &kOne, &kOne, descriptor(order_).data(), vector, &kOne,
           &kOne, descriptor(1).data(), &info, 1);
}

std::array<int, 9> Grid::descriptor(int columns) const {
  constexpr int kDenseType = 1;
  return {kDenseType, context_, order_, columns, rows_.block, columns_.block, 0, 0, stride()};
}

}  // namespace bqbench::scalapack
