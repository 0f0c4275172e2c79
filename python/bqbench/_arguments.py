"""Turns what users pass into what the library takes. An error names the argument."""

import math
import numbers
import operator
import os
import sys
from typing import Any, TypeAlias

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from . import _core
from ._errors import InputError

Vector: TypeAlias = NDArray[np.float64]
Matrix: TypeAlias = Any  # SciPy ships no types
Columns: TypeAlias = tuple[int, int, Any, Any, Vector]  # shape, starts, rows and values
FilePath: TypeAlias = str | os.PathLike[str]

LARGEST_INDEX = 2**31 - 1
BYTES_PER_LINE = 64  # of a row or column, in its bounds, cost and indices, with one copy


def as_integer(name: str, value: Any, least: int, most: int = LARGEST_INDEX) -> int:
    try:
        whole = operator.index(value)
    except TypeError:
        raise InputError(f"{name} must be an integer, not {value!r:.60}") from None
    if not least <= whole <= most:
        raise InputError(f"{name} must be from {least} to {most}, not {whole}")
    return whole


def as_integers(name: str, values: Any, least: int) -> list[int]:
    """One integer stands for a list of one."""
    return [as_integer(name, value, least)
            for value in (values if np.iterable(values) else [values])]


def as_real(name: str, value: Any, above: float = -np.inf,
            most: float = sys.float_info.max) -> float:
    if not isinstance(value, numbers.Real) or not above < float(value) <= most:
        wanted = "a finite number" if above == -np.inf else f"a number above {above:g}"
        limit = f" and at most {most:g}" if most < 1e300 else ""
        raise InputError(f"{name} must be {wanted}{limit}, not {value!r:.60}")
    return float(value)


def _is_sparse(value: Any) -> bool:
    return bool(scipy.sparse.issparse(value))


def _real_array(name: str, values: Any) -> NDArray[Any]:
    if isinstance(values, np.ma.MaskedArray) and np.any(values.mask):
        raise InputError(f"{name} has masked entries")
    try:
        array = np.asarray(values)
        if array.dtype == object:
            array = array.astype(float)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must hold real numbers: {error}") from None
    if array.dtype.kind not in "biuf":
        raise InputError(f"{name} must hold real numbers, not {array.dtype}")
    return array


def as_vector(name: str, values: Any, length: int, per: str, *, infinity: float | None = None,
              finite: bool = True) -> Vector:
    """A copy. A bound, which may be `infinity`, may also be one number, or None for no bound."""
    if infinity is not None and values is None:
        values = infinity
    if _is_sparse(values) and math.prod(values.shape) == length:
        values = as_matrix(name, values.reshape(-1, 1) if values.ndim == 1 else values).toarray()
    array = _real_array(name, values)
    if infinity is not None and array.ndim == 0:
        array = np.broadcast_to(array, length)
    if array.shape not in [(length,), (length, 1), (1, length)]:
        raise InputError(f"{name} has the shape {array.shape}, but needs {length} entries, one "
                         f"for each {per}")
    vector: Vector = np.array(array, dtype=float).ravel()
    if finite:
        bad = np.flatnonzero(~np.isfinite(vector) & (vector != (infinity or 0)))
        if bad.size > 0:
            raise InputError(f"{name}[{bad[0]}] is {vector[bad[0]]}")
    return vector


def as_labels(name: str, values: Any, length: int | None, per: str, last: int) -> NDArray[np.intc]:
    """Indices of nodes, from -1 to `last`."""
    vector = as_vector(name, values, _real_array(name, values).size if length is None else length,
                       per)
    bad = np.flatnonzero((vector < -1) | (vector > last) | (vector != np.floor(vector)))
    if bad.size > 0:
        raise InputError(f"{name}[{bad[0]}] is {vector[bad[0]]:g}, but must be an integer from -1 "
                         f"to {last}")
    return vector.astype(np.intc)


def _sound_copy(matrix: Matrix) -> Matrix:
    """SciPy trusts a matrix's index arrays, which anyone can change, and crashes on wrong ones."""
    if matrix.format in ("csc", "csr", "bsr"):
        starts = np.asarray(matrix.indptr)
        if np.any(starts[1:] < starts[:-1]):
            raise ValueError("its index pointers fall")
        copy = type(matrix)((matrix.data, matrix.indices, starts), shape=matrix.shape, copy=True)
        copy.check_format(full_check=True)
        return copy
    if matrix.format == "lil" and [*map(len, matrix.rows)] != [*map(len, matrix.data)]:
        raise ValueError("its rows and its data differ in length")
    listed = matrix.tocoo()
    return scipy.sparse.coo_array((listed.data, (listed.row, listed.col)), shape=matrix.shape)


def as_matrix(name: str, matrix: Any) -> Matrix:
    """A copy in compressed columns, whose rows ascend and whose duplicates are summed."""
    sparse = _is_sparse(matrix)
    if not sparse:
        matrix = _real_array(name, matrix)
    elif matrix.dtype.kind not in "biuf":
        raise InputError(f"{name} must hold real numbers, not {matrix.dtype}")
    if len(matrix.shape) != 2:
        raise InputError(f"{name} must be a matrix, but has the shape {matrix.shape}")
    entries = matrix.nnz if sparse else matrix.size
    if max(*matrix.shape, entries) >= LARGEST_INDEX:
        raise InputError(f"{name} is too large: it must have fewer than 2^31 - 1 rows, columns "
                         "and entries")
    _core.require_memory(BYTES_PER_LINE * (sum(map(float, matrix.shape)) + entries))
    try:
        copy = _sound_copy(matrix) if sparse else matrix
    except (ValueError, TypeError) as error:
        raise InputError(f"{name} is no sound sparse matrix: {error}") from None
    if sparse:  # astype would sum duplicates first, where small integers overflow
        copy.data = copy.data.astype(float, copy=False)
    columns = scipy.sparse.csc_array(copy if sparse else copy.astype(float))
    columns.sum_duplicates()
    bad = np.flatnonzero(~np.isfinite(columns.data))
    if bad.size > 0:
        column = np.searchsorted(columns.indptr, bad[0], side="right") - 1
        raise InputError(f"{name}[{columns.indices[bad[0]]}, {column}] is {columns.data[bad[0]]}")
    return columns


def as_columns(name: str, matrix: Any) -> Columns:
    checked = as_matrix(name, matrix)
    return checked.shape[0], checked.shape[1], checked.indptr, checked.indices, checked.data


def from_columns(columns: Columns) -> Matrix:
    rows, count, starts, indices, values = columns
    if max(rows, count, len(values)) <= LARGEST_INDEX:  # SuperLU takes no wider indices
        starts, indices = starts.astype(np.int32), indices.astype(np.int32)
    return scipy.sparse.csc_array((values, indices, starts), shape=(rows, count))


def as_path(name: str, path: Any) -> bytes:
    try:
        encoded = os.fsencode(path)
    except (TypeError, UnicodeError):
        raise InputError(f"{name} must be a path, not {path!r:.60}") from None
    if not encoded or b"\0" in encoded:
        raise InputError(f"{name} is no possible path: {path!r:.60}")
    return encoded
