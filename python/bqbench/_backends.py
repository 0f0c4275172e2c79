"""The library's back-ends for Python, and Python's for the library."""

from typing import Any, Callable, Protocol

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arguments import Vector, as_vector
from ._errors import Breakdown, InputError
from ._trees import Tree, handle_of

STEPS = ("analyze", "factorize", "solve")


class BackendLike(Protocol):
    """What a back-end of your own must have. It may keep or change the arrays that it gets."""

    def analyze(self, tree: Tree, /) -> None: ...
    def factorize(self, d: Vector, /) -> None: ...
    def solve(self, b: Vector, /) -> ArrayLike: ...


def backends() -> dict[str, str]:
    """The name and the summary of each built-in back-end."""
    return _core.backends()


class Backend:
    """A built-in way to solve (A D A^T) dy = b, on one rank and without refinement."""

    def __init__(self, name: str) -> None:
        if not isinstance(name, str):
            raise InputError(f"name must be a back-end's name, not {name!r:.60}")
        self._handle = _core.create_backend(name)
        self._shape: tuple[int, int] | None = None

    def analyze(self, tree: Tree) -> None:
        """Orders, packs and allocates. Call it once for each tree."""
        _core.analyze(self._handle, handle_of("tree", tree))
        self._shape = tree.shape

    def factorize(self, d: ArrayLike) -> None:
        """Factorizes for the positive diagonal d. It may raise Breakdown."""
        weights = as_vector("d", d, self._analyzed_shape()[1], "column")
        if np.any(weights <= 0):
            raise InputError(f"d[{np.argmin(weights)}] is {weights.min()}, but must be positive")
        _core.factorize(self._handle, weights)

    def solve(self, b: ArrayLike) -> Vector:
        """Returns dy for the last factorization."""
        rows = self._analyzed_shape()[0]
        return _core.substitute(self._handle, as_vector("b", b, rows, "row"))

    @property
    def settings(self) -> str:
        """What the analysis chose, such as an instruction set or an ordering."""
        return _core.settings(self._handle)

    def _analyzed_shape(self) -> tuple[int, int]:
        if self._shape is None:
            raise RuntimeError("call analyze first")
        return self._shape


class Adapter:
    """A user's back-end as `PythonBackend` in the compiled module calls it."""

    def __init__(self, make: Callable[[], BackendLike]) -> None:
        self._backend = make()

    def analyze(self, handle: object) -> None:
        self._backend.analyze(Tree._wrap(handle))

    def factorize(self, d: Vector) -> None:
        try:
            self._backend.factorize(d)
        except Breakdown:
            raise
        except np.linalg.LinAlgError as error:
            raise Breakdown(str(error)) from error

    def solve(self, b: Vector) -> Vector:
        rows = len(b)
        return as_vector("the result of solve", self._backend.solve(b), rows, "row", finite=False)

    def settings(self) -> str:
        settings = getattr(self._backend, "settings", "")
        return str(settings() if callable(settings) else settings)


def is_backend_class(candidate: Any) -> bool:
    return isinstance(candidate, type) and all(
        callable(getattr(candidate, step, None)) for step in STEPS)


def name_of(backend: type) -> str:
    return str(vars(backend).get("name", backend.__name__))


def takes_linking_rows(backend: Any) -> bool:
    return bool(getattr(backend, "linking_rows", False))
