"""One fit to all cells of a Table 1: T = a N + b N/NP + c NP, for a tree of N nodes."""

from dataclasses import dataclass
from itertools import combinations
from statistics import mean

from ..data.model import OVERSUBSCRIBED, PAPER_METHOD
from ..data.study import Study
from ..render import units
from ..render.chart import FIT, PAPER, TIME, Chart, Line, Panel, Point, ranks_axis
from ..render.page import Callout, Section
from ..render.table import Cell, Row, Table, number
from .distance import Cells, our_tables, published
from .table1 import PAPER_ROWS, paper_line


def _terms(kk: int, k: int, ranks: float) -> tuple[float, float, float]:
    nodes = kk * (k + 1) + 1
    return nodes, nodes / ranks, ranks


@dataclass(frozen=True)
class Fit:
    kk: int
    a: float
    b: float
    c: float

    def parts(self, k: int, ranks: float) -> list[float]:
        return [x * y for x, y in zip((self.a, self.b, self.c), _terms(self.kk, k, ranks))]

    def __call__(self, k: int, ranks: float) -> float:
        return sum(self.parts(k, ranks))

    def errors(self, cells: Cells) -> list[float]:
        return [abs(self(*cell) / seconds - 1) for cell, seconds in cells.items()]


def fit_times(kk: int, cells: Cells) -> Fit:
    """Least squares of the relative error, with no negative term.

    The constrained optimum is the free optimum over some subset of the terms, so try all seven.
    """
    import numpy  # here, so that bad input does not wait for it

    design = numpy.array([[term / seconds for term in _terms(kk, *cell)]
                          for cell, seconds in cells.items()])
    fits = []
    for terms in (list(subset) for size in (1, 2, 3) for subset in combinations(range(3), size)):
        coefficients = numpy.zeros(3)
        coefficients[terms] = numpy.linalg.lstsq(design[:, terms], numpy.ones(len(cells)),
                                                 rcond=None)[0]
        if coefficients.min() >= 0:
            fits.append(Fit(kk, *map(float, coefficients)))
    return min(fits, key=lambda fit: sum(error**2 for error in fit.errors(cells)))


def held_out_errors(kk: int, cells: Cells) -> dict[int, float]:
    """For each k, the mean error on its row of a fit to the other rows."""
    def error(k: int) -> float:
        row = {cell: seconds for cell, seconds in cells.items() if cell[0] == k}
        rest = {cell: seconds for cell, seconds in cells.items() if cell[0] != k}
        return mean(fit_times(kk, rest).errors(row))

    return {k: error(k) for k in sorted({k for k, _ in cells})}


def _row(label: str, kk: int, cells: Cells) -> Row:
    fit = fit_times(kk, cells)
    errors = [mean(fit.errors(cells)), max(fit.errors(cells)), *held_out_errors(kk, cells).values()]
    return Row([label, *(number(term, units.seconds) if term else Cell("0", 0.0)
                         for term in (fit.a, fit.b, fit.c)),
                *(number(error, units.percent) for error in errors)], flag=FIT)


def _explanation(study: Study, fit: Fit) -> list[Callout]:
    cells, table = published(study), study.paper.table1
    k, ranks = max(cells)
    serial, _, per_process = (part / fit(k, ranks) for part in fit.parts(k, ranks))
    missed = []
    for own, row in table.items():
        actual, fitted = min(row, key=row.__getitem__), min(row, key=lambda n: fit(own, n))
        if actual != fitted:
            missed.append(f"at k={own} the table's least time is at NP={actual} and the fit's at "
                          f"NP={fitted}")
    return [
        Callout(f"What it explains: three numbers give the paper's {len(cells)} cells to "
                f"{mean(fit.errors(cells)):.0%} on average. On a row left out of the fit, the "
                f"error is {mean(held_out_errors(fit.kk, cells).values()):.0%}. So that code had "
                f"serial work in proportion to the data, {units.seconds(fit.a)} a node, which "
                f"agrees with the authors' remark on I/O, and a cost of {units.seconds(fit.c)} for "
                f"each process. At k={k} and NP={ranks} these are {serial:.0%} and "
                f"{per_process:.0%} of the time, which is why the speed-up stalls."),
        Callout("What it does not explain: " + "; ".join(missed) + f". Its worst cell is "
                f"{max(fit.errors(cells)):.0%} off. Nor does it say why a node took "
                f"{units.seconds(fit.b)}, or prove that I/O is the cause.", "missing")]


def _panel(k: int, row: dict[int, float], fit: Fit) -> Panel:
    ranks = [min(row) * (max(row) / min(row))**(step / 24) for step in range(25)]
    curve = Line("the fit", PAPER, FIT, [Point(count, fit(k, count)) for count in ranks])
    return Panel(f"k={k}", ranks_axis(list(row)), TIME, [paper_line(row), curve])


def section(study: Study) -> Section:
    paper, cells = study.paper, published(study)
    fit = fit_times(paper.table1_kk, cells)
    tables = {PAPER_ROWS: cells} | {
        series.label: own for series, own in our_tables(study).items()
        if series.backend in PAPER_METHOD and series.mode != OVERSUBSCRIBED
        and len(own) == len(cells)}
    return Section("What explains Table 1", [
        "This is a fit, neither a measurement nor a simulation. With N nodes in the tree, it is "
        "T = a·N + b·N/NP + c·NP for the whole table: a is a node's work that does not divide, b "
        "is its work that does, and c is a cost for each process.", *_explanation(study, fit),
        Chart("The paper's Table 1 and its fit",
              [_panel(k, row, fit) for k, row in paper.table1.items()], panel_height=2.0),
        Table("The same fit to the paper's table and to ours",
              ["table", "a", "b", "c", "mean error", "largest",
               *(f"k={k} held out" for k in paper.table1)],
              [_row(label, paper.table1_kk, own) for label, own in tables.items()],
              ["Least squares of the relative error, with no negative term. \"Held out\" is the "
               "mean error on that row of a fit to the other two."])])
