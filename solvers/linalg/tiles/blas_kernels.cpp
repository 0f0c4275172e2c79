#include <algorithm>
#include <cmath>

#include "solvers/linalg/lapack.hpp"
#include "solvers/linalg/tiles/kernels.hpp"

namespace bqbench::simd {

BlockKernels blas_kernels() {
  using lapack::Op;
  return {
      .scale =
          [](ConstMatrixView a, const double* d, MatrixView b) {
            for (int j = 0; j < a.columns; ++j) {
              const double factor = std::sqrt(d[j]);
              for (int i = 0; i < a.rows; ++i) b(i, j) = a(i, j) * factor;
            }
          },
      .gram = [](ConstMatrixView b, bool add, MatrixView c,
                 Upcoming /*upcoming*/) { lapack::syrk(Op::plain, 1, b, add ? 1 : 0, c); },
      .eliminate =
          [](MatrixView s, ConstMatrixView b, MatrixView x) {
            const bool positive = lapack::cholesky(s);
            lapack::copy(b, x);
            lapack::solve_from_right(s, x);
            return positive;
          },
      .divide =
          [](ConstMatrixView l, ConstMatrixView b, MatrixView x) {
            if (b.data != x.data) lapack::copy(b, x);
            lapack::solve_from_right(l, x);
          },
      .forward =
          [](ConstMatrixView l, double* x, double* y) {
            std::copy_n(x, l.rows, y);
            lapack::solve_triangular(Op::plain, l, y);
          },
      .backward =
          [](ConstMatrixView l, const double* y, double* x) {
            std::copy_n(y, l.rows, x);
            lapack::solve_triangular(Op::transposed, l, x);
          },
      .add_product = [](double sign, ConstMatrixView b, const double* x,
                        double* y) { lapack::gemv(Op::plain, sign, b, x, 1, y); },
      .add_transposed_product = [](double sign, ConstMatrixView b, const double* y,
                                   double* x) { lapack::gemv(Op::transposed, sign, b, y, 1, x); }};
}

}  // namespace bqbench::simd
