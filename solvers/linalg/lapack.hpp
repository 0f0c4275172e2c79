#pragma once

#include "solvers/linalg/matrix.hpp"

/// BLAS and LAPACK on views. A symmetric matrix and its Cholesky factor L use the lower triangle.
namespace bqbench::lapack {

enum class Op { plain, transposed };

/// C = beta C + alpha op(A) op(A)^T
void syrk(Op op, double alpha, ConstMatrixView a, double beta, MatrixView c);
/// y = beta y + alpha op(A) x
void gemv(Op op, double alpha, ConstMatrixView a, const double* x, double beta, double* y);
/// Overwrites A with L. False if A is not positive definite, or not finite.
[[nodiscard]] bool cholesky(MatrixView a);
/// B = B L^-T
void solve_from_right(ConstMatrixView l, MatrixView b);
/// x = op(L)^-1 x
void solve_triangular(Op op, ConstMatrixView l, double* x);
/// x = (L L^T)^-1 x
void solve_cholesky(ConstMatrixView l, double* x);

void copy(ConstMatrixView from, MatrixView to);
void copy_transposed(ConstMatrixView from, MatrixView to);
/// Copies the lower triangle to or from an array, column by column. Returns the end of its part.
double* pack_triangle(ConstMatrixView from, double* packed);
const double* unpack_triangle(const double* packed, MatrixView to);

}  // namespace bqbench::lapack
