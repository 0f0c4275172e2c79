"""How far our tables are from the paper's Table 1."""

from dataclasses import dataclass
from statistics import geometric_mean, mean

from ..data.model import OVERSUBSCRIBED, PAPER_METHOD, Series
from ..data.study import Study, by_series, verified
from ..render import units
from ..render.table import Row, Table, number, whole
from ..views import flag
from .grid import BASE_RANKS

Cells = dict[tuple[int, int], float]  # seconds by k and NP


def published(study: Study) -> Cells:
    return {(k, ranks): seconds for k, row in study.paper.table1.items()
            for ranks, seconds in row.items()}


def our_tables(study: Study) -> dict[Series, Cells]:
    """The cells that the paper has too."""
    wanted = published(study)
    tables = {series: {cell: r.time for r in own
                       if (cell := (r.instance.fanout[-1], r.ranks)) in wanted}
              for series, own in by_series(verified(study.table1)).items()}
    return {series: cells for series, cells in tables.items() if cells}


def speedups(cells: Cells) -> Cells:
    return {(k, ranks): cells[k, BASE_RANKS] / seconds for (k, ranks), seconds in cells.items()
            if ranks > BASE_RANKS and (k, BASE_RANKS) in cells}


@dataclass(frozen=True)
class Distance:
    errors: list[float]  # of each speed-up, relative to the paper's
    factors: list[float]  # the paper's time over ours, in each cell

    @property
    def text(self) -> str:
        factor = geometric_mean(self.factors)
        text = f"The paper's times are {units.times(factor)} ours"
        if not self.errors:
            return text + "."
        return f"{text}; the mean error of our speed-ups is {mean(self.errors):.0%}."


def between(paper: Cells, ours: Cells) -> Distance:
    theirs = speedups(paper)
    return Distance([abs(speedup / theirs[cell] - 1) for cell, speedup in speedups(ours).items()],
                    [paper[cell] / seconds for cell, seconds in ours.items()])


def table(study: Study) -> Table:
    rows = []
    for series, cells in our_tables(study).items():
        if series.backend in PAPER_METHOD and series.mode != OVERSUBSCRIBED:
            found = between(published(study), cells)
            rows.append(Row([
                series.label, whole(len(cells)),
                number(mean(found.errors) if found.errors else None, units.percent),
                number(max(found.errors, default=None), units.percent),
                *(number(factor, units.times) for factor in
                  (geometric_mean(found.factors), min(found.factors), max(found.factors)))],
                flag=flag(series)))
    return Table("How far we are from Table 1",
                 ["ours", "cells", "speed-ups: mean error", "largest",
                  "the paper's time over ours", "least", "most"], rows,
                 [f"An error is that of a speed-up over NP={BASE_RANKS}, relative to the paper's. "
                  "The factor in time is the geometric mean over the cells."])
