#include "solvers/linalg/lapack.hpp"

#include <cblas.h>
#include <lapack.h>

#include <cmath>

namespace bqbench::lapack {
namespace {

CBLAS_TRANSPOSE flag(Op op) {
  return op == Op::plain ? CblasNoTrans : CblasTrans;
}

}  // namespace

void syrk(Op op, double alpha, ConstMatrixView a, double beta, MatrixView c) {
  cblas_dsyrk(CblasColMajor, CblasLower, flag(op), c.rows, op == Op::plain ? a.columns : a.rows,
              alpha, a.data, a.stride, beta, c.data, c.stride);
}

void gemv(Op op, double alpha, ConstMatrixView a, const double* x, double beta, double* y) {
  if (a.size() == 0) {  // BLAS would leave y unscaled
    const int length = op == Op::plain ? a.rows : a.columns;
    for (int i = 0; i < length; ++i) y[i] = beta == 0 ? 0 : beta * y[i];
    return;
  }
  cblas_dgemv(CblasColMajor, flag(op), a.rows, a.columns, alpha, a.data, a.stride, x, 1, beta, y,
              1);
}

bool cholesky(MatrixView a) {
  int info = 0;
  LAPACK_dpotrf("L", &a.rows, a.data, &a.stride, &info);
  // OpenBLAS takes a NaN pivot for a positive one.
  for (int i = 0; i < a.rows && info == 0; ++i) info = std::isfinite(a(i, i)) ? 0 : i + 1;
  return info == 0;
}

void solve_from_right(ConstMatrixView l, MatrixView b) {
  cblas_dtrsm(CblasColMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, b.rows, b.columns, 1,
              l.data, l.stride, b.data, b.stride);
}

void solve_triangular(Op op, ConstMatrixView l, double* x) {
  cblas_dtrsv(CblasColMajor, CblasLower, flag(op), CblasNonUnit, l.rows, l.data, l.stride, x, 1);
}

void solve_cholesky(ConstMatrixView l, double* x) {
  solve_triangular(Op::plain, l, x);
  solve_triangular(Op::transposed, l, x);
}

void copy(ConstMatrixView from, MatrixView to) {
  for (int j = 0; j < from.columns && from.rows > 0; ++j) {
    std::copy_n(&from(0, j), from.rows, &to(0, j));
  }
}

void copy_transposed(ConstMatrixView from, MatrixView to) {
  for (int i = 0; i < from.rows; ++i) {
    for (int j = 0; j < from.columns; ++j) to(j, i) = from(i, j);
  }
}

double* pack_triangle(ConstMatrixView from, double* packed) {
  for (int j = 0; j < from.rows; ++j) packed = std::copy_n(&from(j, j), from.rows - j, packed);
  return packed;
}

const double* unpack_triangle(const double* packed, MatrixView to) {
  for (int j = 0; j < to.rows; packed += to.rows - j++) std::copy_n(packed, to.rows - j, &to(j, j));
  return packed;
}

}  // namespace bqbench::lapack
