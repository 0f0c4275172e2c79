"""A problem's matrix, with its blocks marked."""

import re
from itertools import accumulate
from typing import Iterator, Sequence

from ..data.model import Sketch, Solve
from ..render.page import Drawing

OWN, COLUMNS, ROWS = "#e3e6ea", "#bcd9f0", "#f8d3a8"
SIDE, LABELS = 420, 400


def _box(x: float, y: float, width: float, height: float, paint: str) -> str:
    return f'<rect x="{x:g}" y="{y:g}" width="{width:g}" height="{height:g}" {paint}/>'


def _shapes(sketch: Sketch) -> Iterator[str]:
    nodes = sketch.nodes
    tops = [0, *accumulate(node.height for node in nodes)]
    lefts = [0, *accumulate(node.width for node in nodes)]
    cell = SIDE / max(tops[-1], lefts[-1], 1)

    def block(down: int, across: int, colour: str) -> str:
        return _box(lefts[across] * cell, tops[down] * cell, nodes[across].width * cell,
                    nodes[down].height * cell, f'fill="{colour}" stroke="#fff"')

    def has_entries(down: int, across: int) -> bool:
        return any("#" in row[lefts[across]:lefts[across + 1]]
                   for row in sketch.cells[tops[down]:tops[down + 1]])

    latest: dict[int, int] = {}
    baseline = 0.0
    for index, node in enumerate(nodes):
        latest[node.stage] = index
        parent = latest.get(node.stage - 1, index)
        yield block(index, index, OWN)
        for down, across, colour in ((index, parent, COLUMNS), (parent, index, ROWS)):
            if parent != index and has_entries(down, across):
                yield block(down, across, colour)
        baseline = max(baseline + 14, (tops[index] + node.height / 2) * cell + 4)
        yield (f'<text x="{lefts[-1] * cell + 12:g}" y="{baseline:g}">stage {node.stage}: '
               f"{node.rows:,} × {node.columns:,}</text>")
    for y, row in enumerate(sketch.cells):
        for run in re.finditer("#+", row):
            yield _box(run.start() * cell, (y + 0.15) * cell, len(run[0]) * cell, 0.7 * cell,
                       'fill="#30363d"')


def drawings(solves: Sequence[Solve]) -> list[Drawing]:
    """One for each problem, from the run on the fewest ranks, which holds most nodes."""
    sketches = {solve.instance: solve.sketch
                for solve in sorted(solves, key=lambda solve: -solve.ranks) if solve.sketch}
    return [Drawing(
        f"The matrix of {instance.label}",
        "It shows the root and its first descendants, each squeezed to fit. A node's own block is "
        "grey, its entries in linking columns are on blue, and those in linking rows on orange.",
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {SIDE + LABELS} {SIDE + 10}" '
        f'font-family="sans-serif" font-size="12">{"".join(_shapes(sketch))}</svg>')
        for instance, sketch in sketches.items()]
