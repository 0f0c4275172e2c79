"""Stochastic LPs by the Birge-Qi factorization: a thin layer over the C++ library."""

from ._arguments import Vector
from ._backends import Backend, BackendLike, backends
from ._core import VERSION
from ._errors import Breakdown, InputError
from ._generators import (Instance, Problem, grid, portfolio, random_instance, random_lp,
                          read_instance)
from ._results import program, read_results
from ._solve import Iteration, Result, Structure, solve, solve_file
from ._trees import Node, Tree

__version__ = VERSION
__all__ = [
    "Backend", "BackendLike", "Breakdown", "InputError", "Instance", "Iteration", "Node", "Problem",
    "Result", "Structure", "Tree", "Vector", "backends", "grid", "portfolio", "program",
    "random_instance", "random_lp", "read_instance", "read_results", "solve", "solve_file",
]
