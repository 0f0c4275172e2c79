"""The program's generators. The same arguments give the same problem as its options do."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Sequence

import numpy as np

from . import _core
from ._arguments import FilePath, Matrix, Vector, as_integer, as_integers, as_path, as_real
from ._errors import InputError
from ._solve import Result, solve
from ._trees import Tree, handle_of

MOST_COLUMNS = 46_340  # BLAS counts the entries of a node's H in an int


class Instance(NamedTuple):
    """One system (A D A^T) dy = b."""

    tree: Tree
    d: Vector
    b: Vector


@dataclass(frozen=True, eq=False)
class Problem:
    """A generated LP as `solve` takes it. The costs hold the probabilities."""

    tree: Tree
    c: Vector
    row_lower: Vector
    row_upper: Vector
    lower: Vector
    upper: Vector
    constant: float
    optimum: float | None
    """Where the generator planted one."""

    @property
    def A(self) -> Matrix:
        return self.tree.matrix()

    def solve(self, **options: Any) -> Result:
        """Calls `bqbench.solve` with the tree's labels."""
        nodes = self.tree.nodes

        def labels(parts: list[slice]) -> Any:
            return np.repeat(np.arange(len(nodes)), [part.stop - part.start for part in parts])

        return solve(self.c, self.A, self.row_lower, self.row_upper, self.lower, self.upper,
                     constant=self.constant, parents=[node.parent for node in nodes],
                     row_labels=labels([node.rows for node in nodes]),
                     column_labels=labels([node.columns for node in nodes]), **options)


def _size(name: str, size: Any) -> tuple[int, int]:
    pair = as_integers(name, size, 1)
    if len(pair) != 2 or not pair[0] <= pair[1] <= MOST_COLUMNS:
        raise InputError(f"{name} must be (rows, columns), with rows <= columns <= {MOST_COLUMNS}")
    return pair[0], pair[1]


def _seed(seed: Any) -> int:
    return as_integer("seed", seed, 0, 2**64 - 1)


def _instance(parts: tuple[object, Vector, Vector]) -> Instance:
    return Instance(Tree._wrap(parts[0]), *parts[1:])


def _problem(parts: tuple[Any, ...]) -> Problem:
    return Problem(Tree._wrap(parts[0]), *parts[1:])


def random_instance(block: tuple[int, int] = (20, 40), fanout: int | Sequence[int] = 16, *,
                    root: tuple[int, int] | None = None, density: float = 1,
                    links: int | None = None, seed: int = 1) -> Instance:
    """Random blocks, with `fanout[s]` children under each node of stage s."""
    return _instance(_core.random_instance(
        _size("block", block), _size("root", block if root is None else root),
        as_integers("fanout", fanout, 1), as_real("density", density, above=0, most=1),
        -1 if links is None else as_integer("links", links, 0), _seed(seed)))


def read_instance(folder: FilePath) -> Instance:
    """An instance folder, with its nodes put stage by stage in the order of their parents."""
    return _instance(_core.read_instance(as_path("folder", folder)))


def random_lp(tree: Tree, kind: str = "feasible", *, seed: int = 1) -> Problem:
    """An LP on these blocks, of a kind that `bqbench solve --lp` takes."""
    return _problem(_core.random_lp(handle_of("tree", tree), str(kind), _seed(seed)))


def portfolio(fanout: int | Sequence[int] = 16, *, assets: int = 4, seed: int = 1) -> Problem:
    """Asset-liability management, with tiny blocks and any number of stages."""
    return _problem(_core.portfolio(
        as_integer("assets", assets, 1), as_integers("fanout", fanout, 1), _seed(seed)))


def grid(scenarios: int = 16, *, buses: int = 30, hours: int = 24, seed: int = 1) -> Problem:
    """Capacity expansion of a power network, with large sparse blocks in two stages."""
    return _problem(_core.grid(as_integer("buses", buses, 1), as_integer("hours", hours, 1),
                               [as_integer("scenarios", scenarios, 1)], _seed(seed)))
