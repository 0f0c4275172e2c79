"""A back-end in SciPy. Race it: bqbench run --plugin THIS_FILE --backend superlu,bq-sparse"""

import scipy.sparse as sp
from scipy.sparse.linalg import splu

from bqbench import Breakdown, Tree, Vector


class SuperLu:
    """SuperLU on A D A^T"""

    name = "superlu"
    linking_rows = True

    def analyze(self, tree: Tree) -> None:
        self.A = tree.matrix()

    def factorize(self, d: Vector) -> None:
        normal = (self.A @ sp.diags(d) @ self.A.T).tocsc()
        try:
            self.factor = splu(normal, "MMD_AT_PLUS_A", diag_pivot_thresh=0,
                               options={"SymmetricMode": True})
        except RuntimeError as error:
            raise Breakdown(str(error)) from error

    def solve(self, b: Vector) -> Vector:
        dy: Vector = self.factor.solve(b)
        return dy
