"""Seeded LPs with a random scenario tree in them, and their files."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import linprog


@dataclass
class Lp:
    cost: np.ndarray
    matrix: np.ndarray
    senses: np.ndarray
    sides: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    maximize: bool
    row_branch: np.ndarray  # the child of the root above each row; 0 for the root's own

    def reference(self):
        """x, the duals and the reduced costs, from HiGHS's simplex method."""
        sense, equal = (-1 if self.maximize else 1), self.senses == "E"
        flip = np.where(self.senses == "G", -1, 1)
        rows, sides = self.matrix * flip[:, None], self.sides * flip
        found = linprog(sense * self.cost, rows[~equal], sides[~equal], rows[equal], sides[equal],
                        list(zip(self.lower, self.upper)), method="highs-ds",
                        options={"dual_feasibility_tolerance": 1e-10})
        assert found.status == 0
        y = np.zeros(len(sides))
        y[~equal], y[equal] = found.ineqlin.marginals, found.eqlin.marginals
        y *= sense * flip
        return found.x, y, self.cost - self.matrix.T @ y

    def as_lp(self):
        def terms(values):
            return " ".join(f"{values[j]:+.17g} x{j}" for j in np.flatnonzero(values))

        relation = {"E": "=", "L": "<=", "G": ">="}
        return "\n".join([
            "Maximize" if self.maximize else "Minimize", terms(self.cost), "Subject To",
            *(f" r{i}: {terms(row)} {relation[self.senses[i]]} {self.sides[i]:.17g}"
              for i, row in enumerate(self.matrix)), "Bounds",
            *(f" {low:.17g} <= x{j} <= {high:.17g}"
              for j, (low, high) in enumerate(zip(self.lower, self.upper))), "End", ""])

    def as_mps(self):
        lines = ["NAME hidden", f"OBJSENSE {'MAX' if self.maximize else 'MIN'}", "ROWS", " N obj",
                 *(f" {sense} r{i}" for i, sense in enumerate(self.senses)), "COLUMNS"]
        for j, column in enumerate(self.matrix.T):
            lines += [f" x{j} obj {self.cost[j]:.17g}",
                      *(f" x{j} r{i} {column[i]:.17g}" for i in np.flatnonzero(column))]
        lines += ["RHS", *(f" R r{i} {side:.17g}" for i, side in enumerate(self.sides)), "BOUNDS"]
        for j, (low, high) in enumerate(zip(self.lower, self.upper)):
            lines += [f" LO B x{j} {low:.17g}", f" UP B x{j} {high:.17g}"]
        return "\n".join([*lines, "ENDATA", ""])

    def as_dec(self):
        blocks = range(1, self.row_branch.max() + 1)
        return f"NBLOCKS\n{len(blocks)}\n" + "".join(
            f"BLOCK {b}\n" + "".join(f"r{i}\n" for i in np.flatnonzero(self.row_branch == b))
            for b in blocks)


def random_paths(rng):
    """For each node, stage by stage, its path from the root and its probability."""
    nodes, stage = [], [([0], 1.0)]
    irregular = rng.random() < 0.3
    for fanout in rng.integers(2, 6, rng.integers(1, 4)):
        nodes += stage
        stage = [(path, chance * share) for path, chance in stage
                 for share in rng.dirichlet([5] * (fanout + irregular * rng.integers(2)))]
        stage = [([*path, len(nodes) + at], chance) for at, (path, chance) in enumerate(stage)]
    return nodes + stage


def hidden_tree(seed):
    """The numbers are continuous and each row has a column of its own, so x and y are unique."""
    rng = np.random.default_rng(seed)
    nodes = random_paths(rng)
    m = int(rng.integers(3, 7))
    n = m + int(rng.integers(2, 6))
    own = (rng.random((m, n)) < 0.35) | np.eye(m, n, dtype=bool) | np.eye(m, n, 1, dtype=bool)
    own[rng.integers(m, size=n), range(n)] = True
    above = rng.random((m, n)) < 0.15
    above[0, -1] = True
    across, early = rng.integers(n, size=2)
    reach = rng.integers(1, 4), rng.integers(1, 4)  # in stages, of the linking row and column
    dropped = rng.choice([0, 0, 0.1])
    pattern = np.zeros((len(nodes), m, len(nodes), n), bool)
    for path, _ in nodes:
        node = path[-1]
        pattern[node, :, node] = own
        if node:
            pattern[node, :, path[-2]] = above & (rng.random((m, n)) >= dropped)
            pattern[path[-min(len(path), 1 + reach[0])], -1, node, across] = True
            pattern[node, 1, path[-min(len(path), 1 + reach[1])], early] = True
    rows, columns = len(nodes) * m, len(nodes) * n
    signs = np.tile(rng.choice([-1, 1], (m, n)), (len(nodes), len(nodes)))
    matrix = pattern.reshape(rows, columns) * signs * rng.uniform(0.5, 2, (rows, columns))
    senses = np.tile(rng.permutation(["E", "L", "G", *rng.choice(list("ELG"), m - 3)]), len(nodes))
    room = rng.uniform(0.1, 1, rows) * ((senses == "L") * 1 - (senses == "G"))
    sides = matrix @ rng.uniform(0, 1, columns) + room
    cost = np.concatenate([chance * rng.choice([-1, 1], n) * rng.uniform(0.5, 2, n)
                           for _, chance in nodes])
    branch = np.repeat([[*path, 0][1] for path, _ in nodes], m)

    def order(count, size):
        by_node = np.arange(count)
        return [by_node, by_node.reshape(-1, size).T.ravel(), rng.permutation(count)][seed % 3]

    i, j = order(rows, m), order(columns, n)
    return Lp(cost[j], matrix[np.ix_(i, j)], senses[i], sides[i], -rng.uniform(0, 3, columns),
              rng.uniform(1, 4, columns), bool(rng.integers(2)), branch[i])
