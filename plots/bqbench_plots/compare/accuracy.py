"""Backward error at the iterates of the interior-point method."""

import math
from dataclasses import replace
from typing import Callable, Sequence

from ..data.model import ERROR_LIMIT, Record
from ..data.study import Study, by_series, grouped
from ..render import units
from ..render.chart import ERROR, Axis, Chart, Line, Panel, Point, guide
from ..render.page import Block, Section, missing
from ..render.table import NO_VALUE, Cell, Row, Table, number
from ..views import flag, reason_notes, series_line

# A logarithmic axis has no place for an exact answer, and no use for one that has diverged.
LEAST_DRAWN, MOST_DRAWN = 1e-21, 1e3

ErrorOf = Callable[[Record], float | None]
VIEWS: dict[str, ErrorOf] = {"without help": lambda record: record.unhelped_error,
                             "with help": lambda record: record.helped_error}


def error_point(x: float, error: float) -> Point:
    return Point(x, min(max(error, LEAST_DRAWN), MOST_DRAWN))


def limit_line(positions: Sequence[float]) -> Line:
    return guide(f"error limit, {ERROR_LIMIT:g}", (min(positions), ERROR_LIMIT),
                 (max(positions), ERROR_LIMIT))


def iterates(records: Sequence[Record]) -> list[Record]:
    """Each iterate once: one step can pass several values of mu, and then counts as the least."""
    ordered = sorted(records, key=lambda record: -record.instance.mu)
    return list({(r.series, r.ranks, replace(r.instance, mu=r.instance.reached_mu)): r
                 for r in ordered}.values())


def passes(records: Sequence[Record], error_of: ErrorOf) -> int:
    return sum(error is not None and error <= ERROR_LIMIT for error in map(error_of, records))


def _mu_label(mu: float) -> str:
    return f"{mu:.1e}".replace(".0e", "e")


def _worst(records: Sequence[Record], error_of: ErrorOf) -> tuple[float | None, bool]:
    """The largest finite error, and whether a run gave no answer."""
    errors = [error for error in map(error_of, records) if error is not None]
    return max(filter(math.isfinite, errors), default=None), math.inf in errors


def _lines(records: Sequence[Record], error_of: ErrorOf) -> list[Line]:
    lines = []
    for series, own in by_series(records).items():
        worst = {mu: _worst(runs, error_of)
                 for mu, runs in grouped(own, lambda record: record.instance.mu).items()}
        points = [error_point(mu, error) for mu, (error, _) in worst.items() if error is not None]
        lines.append(series_line(series, points, [mu for mu, (_, lost) in worst.items() if lost]))
    return [*lines, limit_line([record.instance.mu for record in records])]


def _cell(records: Sequence[Record], error_of: ErrorOf) -> Cell:
    error, lost = _worst(records, error_of)
    if lost:
        return Cell("failed", tone="bad")
    if error is None:
        return NO_VALUE
    return Cell(units.exponent(error), error, "bad" if error > ERROR_LIMIT else "")


def _table(problem: str, records: Sequence[Record]) -> Table:
    mus = sorted({record.instance.mu for record in records}, reverse=True)
    ratios = [max(r.instance.d_ratio for r in records if r.instance.mu == mu) for mu in mus]
    rows = [Row(["max D / min D", *(number(ratio or None, "{:.0e}".format) for ratio in ratios)])]
    rows += [Row([series.label, *(_cell([r for r in own if r.instance.mu == mu], error_of)
                                  for mu in mus)], view, flag(series))
             for view, error_of in VIEWS.items() for series, own in by_series(records).items()]
    return Table(f"The errors on {problem}", ["mu", *map(_mu_label, mus)], rows,
                 reason_notes(records), folded=True)


def section(study: Study) -> Section:
    title = "Accuracy"
    blocks: list[Block] = []
    for problem, records in grouped(iterates(study.accuracy),
                                    lambda r: r.instance.problem_label).items():
        mus = Axis("mu (the method advances to the right)", reverse=True,
                   ticks={r.instance.mu: _mu_label(r.instance.mu) for r in records})
        lines = {view: _lines(records, error_of) for view, error_of in VIEWS.items()}
        errors = [p.y for own in lines.values() for line in own for p in line.points]
        scale = replace(ERROR, limits=(min(errors) / 5, max(errors) * 5))
        blocks += [Chart(f"Backward error against mu on {problem}",
                         [Panel(view, mus, scale, own) for view, own in lines.items()],
                         "The worst over seeds and rank counts. A cross marks a run that gave no "
                         "answer, as when Cholesky breaks down; one that ends above the limit has "
                         "failed too.", panel_height=3.2),
                   _table(problem, records)]
    if not blocks:
        return missing(title, "case at an interior-point iterate")
    return Section(title, [
        "D and b come from the interior-point method's own iterates. As mu falls, the entries of "
        "D spread over many orders of magnitude. With M = A D Aᵀ, the backward error is "
        "|b − M dy| / (|M| |dy| + |b|) in the infinity norm. Without help, a back-end applies its "
        "factors once; schur, dual and pcg keep the first shift, which is part of their method. "
        "With help, every back-end shifts the diagonal until it can factorize, and removes the "
        "shift by conjugate gradients. Each iterate is shown once.", *blocks])
