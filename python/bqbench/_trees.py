"""Scenario trees, and their blocks as SciPy matrices."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Sequence

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arguments import Matrix, as_columns, as_integers, as_vector, from_columns
from ._errors import InputError


@dataclass(frozen=True)
class Node:
    """One node, whose rows are `T @ x_parent + A @ x`. Each use of a block makes a copy."""

    index: int
    parent: int
    """The parent's index, or -1 at the root."""
    depth: int
    rows: slice
    """Its part of a vector with an entry for each row of the tree."""
    columns: slice
    _tree: object = field(repr=False, compare=False)

    @property
    def A(self) -> Matrix:
        return from_columns(_core.node_block(self._tree, self.index, "A"))

    @property
    def T(self) -> Matrix:
        return from_columns(_core.node_block(self._tree, self.index, "T"))

    @property
    def U(self) -> Matrix:
        """What x adds to the parent's rows, where those link scenarios. Otherwise it is 0 x 0."""
        return from_columns(_core.node_block(self._tree, self.index, "U"))


class Tree:
    """The constraint matrix of a stochastic LP, node by node. It cannot be changed."""

    def __init__(self, parents: Sequence[int], A: Sequence[Matrix],
                 T: Sequence[Matrix | None]) -> None:
        """From each node's parent and blocks. The root is first, with the parent -1 and no T.

        Nodes go stage by stage, in the order of their parents, so `parents` never falls.
        """
        checked = as_integers("parents", parents, -1)
        if checked != sorted(checked):
            raise InputError("parents must never fall: list the nodes stage by stage")
        for name, blocks in ("A", A), ("T", T):
            if not isinstance(blocks, (Sequence, np.ndarray)) or len(blocks) != len(checked):
                raise InputError(f"{name} must be a list of {len(checked)} blocks, one a node")
        own = [as_columns(f"A[{i}]", block) for i, block in enumerate(A)]
        links = [as_columns(f"T[{i}]", np.zeros((own[0][0], 0)) if i == 0 and block is None
                            else block) for i, block in enumerate(T)]
        self._handle = _core.make_tree(checked, own, links)

    @classmethod
    def _wrap(cls, handle: object) -> "Tree":
        tree = cls.__new__(cls)
        tree._handle = handle
        return tree

    @property
    def shape(self) -> tuple[int, int]:
        """The rows and columns of the whole matrix."""
        return _core.tree_shape(self._handle)

    @cached_property
    def nodes(self) -> tuple[Node, ...]:
        """Parents come before their children, and the matrix follows this order."""
        return tuple(
            Node(index, parent, depth, slice(row, row + rows), slice(column, column + columns),
                 self._handle)
            for index, (parent, depth, row, rows, column, columns)
            in enumerate(_core.node_table(self._handle)))

    def matrix(self) -> Matrix:
        """The whole matrix A, in compressed columns."""
        return from_columns(_core.tree_matrix(self._handle))

    def backward_error(self, d: ArrayLike, b: ArrayLike, dy: ArrayLike) -> float:
        """Of dy in (A D A^T) dy = b, as the program verifies every answer."""
        rows, columns = self.shape
        return _core.backward_error(
            self._handle, as_vector("d", d, columns, "column"), as_vector("b", b, rows, "row"),
            as_vector("dy", dy, rows, "row", finite=False))

    def __repr__(self) -> str:
        return f"<Tree of {len(self.nodes)} nodes, {self.shape[0]} x {self.shape[1]}>"


def handle_of(name: str, tree: Any) -> object:
    if not isinstance(tree, Tree):
        raise InputError(f"{name} must be a bqbench.Tree, not {type(tree).__name__}")
    return tree._handle
