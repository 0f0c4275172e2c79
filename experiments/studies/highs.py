"""Solves an MPS file that bqbench wrote with the HiGHS in SciPy, which has no reader of its own.
Prints a line when it has read the file, and then the result as JSON."""

import json
import sys
import time
from collections import defaultdict
from typing import Any

import numpy as np
from scipy.optimize import linprog  # type: ignore[import]
from scipy.sparse import csr_matrix, vstack  # type: ignore[import]


def read_mps(file: str) -> tuple[dict[str, Any], float]:
    """Returns the arguments of `linprog`, and the objective's constant."""
    sections: dict[str, list[list[str]]] = defaultdict(list)
    section = ""
    with open(file, encoding="utf-8") as lines:
        for line in lines:
            if line.startswith(" "):
                sections[section].append(line.split())
            elif line.strip():
                section = line.split()[0]
    row = {name: i for i, (_, name) in enumerate(sections["ROWS"])}  # the first is the objective
    column: dict[str, int] = {}
    entries = sections["COLUMNS"]
    columns = [column.setdefault(entry[0], len(column)) for entry in entries]
    matrix = csr_matrix(([float(entry[2]) for entry in entries],
                         ([row[entry[1]] for entry in entries], columns)),
                        shape=(len(row), len(column)))
    kind = np.array([letter for letter, _ in sections["ROWS"]])
    side = np.zeros(len(row))
    for _, name, value in sections["RHS"]:
        side[row[name]] = float(value)
    upper = np.where(kind == "L", side, np.inf)
    for _, name, value in sections["RANGES"]:
        upper[row[name]] = side[row[name]] + float(value)
    bounds = np.tile([0.0, np.inf], (len(column), 1))
    for letters, _, name, *given in sections["BOUNDS"]:
        ends = {"UP": [1], "FX": [0, 1]}.get(letters, [0])
        bounds[column[name], ends] = float(given[0]) if given else -np.inf
    below, above, equal = np.isfinite(upper), kind == "G", kind == "E"
    return {"c": matrix[0].toarray().ravel(), "bounds": bounds,
            "A_ub": vstack([matrix[below], -matrix[above]]),
            "b_ub": np.concatenate([upper[below], -side[above]]),
            "A_eq": matrix[equal], "b_eq": side[equal]}, -side[0]


def main(file: str, method: str) -> None:
    problem, constant = read_mps(file)
    print("read", flush=True)
    start = time.perf_counter()
    result = linprog(**problem, method=method)
    print(json.dumps({"seconds": time.perf_counter() - start,
                      "objective": result.fun + constant if result.success else None}))


if __name__ == "__main__":
    main(*sys.argv[1:])
