"""Solves an LP from arrays or from files by the interior-point method."""

import sys
import time
import warnings
import zlib
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Callable, Sequence, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arguments import (FilePath, Matrix, Vector, as_columns, as_integer, as_labels, as_path,
                         as_real, as_vector)
from ._backends import Adapter, BackendLike, is_backend_class, name_of, takes_linking_rows
from ._errors import InputError

Checked = TypeVar("Checked")


@dataclass(frozen=True)
class Iteration:
    """One line of the log: an iterate, and the step taken from it."""

    number: int
    task: str
    """Empty for the LP itself, or else the auxiliary LP that looks for a certificate."""
    backend: str
    primal_objective: float
    dual_objective: float
    primal_residual: float
    dual_residual: float
    mu: float
    d_ratio: float
    backward_error: float
    primal_step: float
    dual_step: float


@dataclass(frozen=True)
class Structure:
    """The tree on which an LP was solved."""

    stages: int
    scenarios: int
    linking_columns: int
    linking_rows: int


@dataclass(frozen=True, eq=False)
class Result:
    """The vectors are in the caller's order. Short of an optimum, they are the best iterate."""

    status: str
    reason: str
    objective: float
    """NaN if the LP is infeasible or unbounded."""
    iterations: int
    seconds: float
    primal_residual: float
    dual_residual: float
    gap: float
    structure: Structure | None
    """None for SMPS files, which state their tree."""
    choice: str = field(repr=False)
    """What `auto` chose, and why."""
    x: Vector = field(repr=False)
    y: Vector = field(repr=False)
    """The objective's slope in each row's bound."""
    reduced_cost: Vector = field(repr=False)
    activity: Vector = field(repr=False)
    """A @ x"""
    certificate: Vector = field(repr=False)
    """Farkas multipliers if the LP is infeasible, or a ray if it is unbounded; or else empty."""
    row_labels: NDArray[np.intc] = field(repr=False)
    column_labels: NDArray[np.intc] = field(repr=False)
    """The node that each column belongs to."""
    log: list[Iteration] = field(repr=False)
    row_names: list[str] = field(repr=False)
    column_names: list[str] = field(repr=False)
    """From a file. In SMPS, all nodes of a stage use the same names."""
    notes: list[str] = field(repr=False)


class Request:
    """The options that `solve` and `solve_file` share, as the compiled module reads them."""

    def __init__(self, backend: Any, tolerance: Any, time_limit: Any, max_iterations: Any,
                 presolve: Any, callback: Any, comm: Any) -> None:
        if not isinstance(backend, str) and not is_backend_class(backend):
            raise InputError("backend must be a name, or a class with the methods analyze, "
                             f"factorize and solve, not {backend!r:.60}")
        if callback is not None and not callable(callback):
            raise InputError(f"callback must be a function, not {callback!r:.60}")
        self.backend = backend if isinstance(backend, str) else name_of(backend)
        self.make_backend = None if isinstance(backend, str) else partial(Adapter, backend)
        self.linking_rows = takes_linking_rows(backend)
        self.tolerance = as_real("tolerance", tolerance, above=0, most=1)
        self.time_limit = as_real("time_limit", np.inf if time_limit is None else time_limit,
                                  above=0, most=np.inf)
        self.max_iterations = as_integer("max_iterations", max_iterations, 0)
        self.presolve = bool(presolve)
        self.callback = None if callback is None else (
            lambda fields: bool(callback(Iteration(**fields))))
        self.comm = None if comm is None else comm.py2f()

    def shared(self) -> tuple[Any, ...]:
        """What all ranks must agree on."""
        return self.backend, self.tolerance, self.max_iterations, self.presolve


def _digest(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_digest(part) for part in value]
    if isinstance(value, Request):
        return value.shared()
    if isinstance(value, np.ndarray):
        return zlib.crc32(np.ascontiguousarray(value, dtype=float).data)
    return value


def _on_all_ranks(comm: Any, check: Callable[[], Checked]) -> Checked:
    """Returns `check()`. If that fails or differs on any rank, all raise, so that none waits."""
    if comm is None:
        return check()
    mpi = sys.modules.get("mpi4py.MPI")
    if mpi is None or not isinstance(comm, mpi.Intracomm) or comm == mpi.COMM_NULL:
        raise InputError(f"comm must be an intracommunicator of mpi4py, not {comm!r:.60}")
    if not mpi.Is_initialized() or mpi.Is_finalized():
        raise InputError("comm cannot be used, since MPI is not running")
    try:
        checked = check()
    except Exception as error:
        comm.allgather((f"{error}", None))
        raise
    answers = comm.allgather((None, _digest(checked)))
    for rank, (failure, _) in enumerate(answers):
        if failure is not None:
            raise InputError(f"rank {rank}: {failure}")
    if any(answer != answers[0] for answer in answers):
        raise InputError("comm: every rank must pass the same whole problem and options")
    return checked


def _result(fields: dict[str, Any], comm: Any, start: float) -> Result:
    raised = fields.pop("raised")
    vectors = fields.pop("vectors")
    if comm is not None and "structure" not in fields:  # only rank 0 has those of SMPS files
        vectors = comm.bcast(vectors)
    for text in fields.pop("warnings"):
        warnings.warn(text, stacklevel=3)
    if fields["status"] in ("infeasible", "unbounded"):
        fields["objective"] = np.nan
    fields["log"] = [Iteration(**step) for step in fields["log"]]
    fields["structure"] = Structure(*fields["structure"]) if "structure" in fields else None
    result = Result(seconds=time.perf_counter() - start, **fields, **vectors)
    if isinstance(raised, KeyboardInterrupt):
        setattr(raised, "result", result)
    if raised is not None:
        raise raised
    return result


def _tree_labels(rows: int, columns: int, row_labels: Any, column_labels: Any, parents: Any
                 ) -> tuple[Any, ...] | None:
    if row_labels is None and column_labels is None:
        if parents is not None:
            raise InputError("parents needs column_labels or row_labels")
        return None
    tree = None if parents is None else as_labels("parents", parents, None, "node", 2**31 - 1)
    if tree is not None and (tree.size == 0 or tree[0] != -1 or np.any(tree[1:] < 0)
                             or np.any(tree >= np.arange(tree.size))):
        raise InputError("parents must start with -1 for the root, and put each parent before "
                         "its children")
    last = rows + columns if tree is None else tree.size - 1
    labels = [np.zeros(0, np.intc) if given is None else as_labels(name, given, length, per, last)
              for name, given, length, per in [("row_labels", row_labels, rows, "row"),
                                               ("column_labels", column_labels, columns, "column")]]
    if tree is None:
        tree = np.zeros(1 + max(int(one.max(initial=0)) for one in labels), np.intc)
        tree[0] = -1
    return tree, *labels


def solve(c: ArrayLike, A: Matrix, row_lower: ArrayLike | None, row_upper: ArrayLike | None,
          lower: ArrayLike | None = 0, upper: ArrayLike | None = None, *, maximize: bool = False,
          constant: float = 0, row_labels: ArrayLike | None = None,
          column_labels: ArrayLike | None = None, parents: ArrayLike | None = None,
          backend: str | type[BackendLike] = "auto", tolerance: float = 1e-8,
          time_limit: float | None = None, max_iterations: int = 300, presolve: bool = True,
          callback: Callable[[Iteration], bool | None] | None = None, comm: Any = None) -> Result:
    """Minimizes `constant + c @ x` subject to `row_lower <= A @ x <= row_upper` and
    `lower <= x <= upper`.

    A is any SciPy sparse matrix, or a dense one. A bound is a vector or one number, and None or
    infinity means no bound.

    The scenario tree is found from A, unless labels state it. A label is the index of a node, with
    0 for the root, or -1 to have it inferred. `parents` gives each node's parent; without it, all
    other nodes are children of the root.

    `callback` hears each iteration, and stops the solve by returning true. Ctrl-C raises a
    KeyboardInterrupt whose `result` holds the best iterate. With an mpi4py communicator `comm`,
    every rank passes the whole problem and gets the whole result.
    """
    start = time.perf_counter()

    def check() -> tuple[Any, ...]:
        matrix = as_columns("A", A)
        rows, columns = matrix[:2]
        if columns == 0:
            raise InputError("A has no columns")
        vectors = (as_vector("c", c, columns, "column of A"),
                   as_vector("lower", lower, columns, "column of A", infinity=-np.inf),
                   as_vector("upper", upper, columns, "column of A", infinity=np.inf),
                   as_vector("row_lower", row_lower, rows, "row of A", infinity=-np.inf),
                   as_vector("row_upper", row_upper, rows, "row of A", infinity=np.inf))
        return (matrix, vectors, as_real("constant", constant), bool(maximize),
                _tree_labels(rows, columns, row_labels, column_labels, parents),
                Request(backend, tolerance, time_limit, max_iterations, presolve, callback, comm))

    return _result(_core.solve(*_on_all_ranks(comm, check)), comm, start)


def solve_file(path: FilePath | Sequence[FilePath], *, maximize: bool | None = None,
               sample: int | None = None, seed: int = 1, flat: bool = False,
               dec: FilePath | None = None, backend: str | type[BackendLike] = "auto",
               tolerance: float = 1e-8, time_limit: float | None = None, max_iterations: int = 300,
               presolve: bool = True, callback: Callable[[Iteration], bool | None] | None = None,
               comm: Any = None) -> Result:
    """Solves whatever `bqbench solve` reads: a plain MPS or LP file, or SMPS files.

    `maximize`, `sample`, `seed`, `flat` and `dec` are that command's options, and the others are
    those of `solve`. The reader's warnings become Python's.
    """
    start = time.perf_counter()

    def check() -> tuple[Any, ...]:
        paths = path if isinstance(path, (list, tuple)) else [path]
        if not 1 <= len(paths) <= 3:
            raise InputError(f"path must name one to three files, not {len(paths)}")
        return ([as_path("path", one) for one in paths],
                None if maximize is None else bool(maximize),
                0 if sample is None else as_integer("sample", sample, 1),
                as_integer("seed", seed, 0, 2**64 - 1), bool(flat),
                b"" if dec is None else as_path("dec", dec),
                Request(backend, tolerance, time_limit, max_iterations, presolve, callback, comm))

    return _result(_core.solve_file(*_on_all_ranks(comm, check)), comm, start)
