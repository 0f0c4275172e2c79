"""How time, memory and error change along one dimension of a sweep, and where the lead changes."""

import math
from dataclasses import dataclass, replace
from itertools import combinations
from statistics import linear_regression
from typing import Callable, Sequence

from ..data.model import Instance, Record, joined
from ..data.samples import SPREAD, time_ratio
from ..data.study import by_series, grouped, verified
from ..render import units
from ..render.chart import ERROR, MEMORY, TIME, Axis, Chart, Line, Panel, Point
from ..render.table import Row, Table, number
from ..views import flag, series_line, series_lines, time_point
from .accuracy import error_point, limit_line

TIE = 1.05


@dataclass(frozen=True)
class Dimension:
    name: str
    position: Callable[[Record], float]  # zero where the record has none
    rest: Callable[[Instance], str]  # what else tells instances apart
    tick: Callable[[Record], str] | None = None
    log: bool = True

    def label(self, record: Record) -> str:
        return self.tick(record) if self.tick else units.tick(self.position(record))

    def axis(self, records: Sequence[Record]) -> Axis:
        return Axis(self.name, log=self.log,
                    ticks={self.position(record): self.label(record) for record in records})


def _pattern(*fanout: int | str) -> str:
    return "fan-out " + "×".join(map(str, fanout)) if len(fanout) > 1 else "two stages"


BLOCK = Dimension("block size", lambda r: math.prod(r.instance.block) if r.instance.block else 0,
                  lambda i: joined(i.design_label, i.tree_label),
                  lambda r: r.instance.block_label.replace("×", "\n×"))
SCENARIOS = Dimension("scenarios", lambda r: r.instance.scenarios,
                      lambda i: joined(i.name, i.block_label, i.design_label, f"{i.stages} stages"))
LEAVES = Dimension("k (leaves under a node)", lambda r: sum(r.instance.fanout[-1:]),
                   lambda i: joined(i.block_label, i.design_label, _pattern(*i.fanout[:-1], "k")))
SUBTREES = Dimension("kk (subtrees under the root)", lambda r: sum(r.instance.fanout[:1]),
                     lambda i: joined(i.block_label, i.design_label, _pattern("kk", *i.fanout[1:])))
DEPTH = Dimension("stages", lambda r: r.instance.stages, lambda i: i.problem_label, log=False)
DENSITY = Dimension("density", lambda r: r.instance.density if r.instance.block else 0,
                    lambda i: replace(i, density=1).problem_label)
LINKS = Dimension("linking columns", lambda r: r.instance.links,
                  lambda i: replace(i, links=0).problem_label)
RANKS = Dimension("NP (processes)", lambda r: r.ranks,
                  lambda i: joined(i.block_label, i.design_label, "weak scaling") if i.weak
                  else i.problem_label)


def facets(records: Sequence[Record], dimension: Dimension) -> dict[str, list[Record]]:
    """Parts of the sweep in which a series has one record at each position.

    A sweep may change other sizes along with the dimension, to keep the work within bounds, so it
    is divided by them only if it has to be.
    """
    def setting(record: Record) -> str:
        ranks = "" if dimension is RANKS else f"NP={record.ranks}"
        return joined(record.instance.seed_label, record.instance.mu_label, ranks)

    parts = {}
    placed = sorted((r for r in records if dimension.position(r)),
                    key=lambda r: (r.ranks, r.instance.order))
    for name, own in grouped(placed, setting).items():
        rests = grouped(own, lambda r: dimension.rest(r.instance))
        if len(rests) > 1 and len({(r.series, dimension.position(r)) for r in own}) == len(own):
            blocks = {record.instance.block_label for record in own}
            parts[joined(blocks.pop() if len(blocks) == 1 else "", name)] = own
        else:
            parts.update({joined(rest, name): part for rest, part in rests.items()})
    return parts


def time_panel(title: str, records: Sequence[Record], dimension: Dimension) -> Panel:
    at = dimension.position
    lines: list[Line] = [
        series_line(series, [time_point(r, at(r)) for r in verified(own)],
                    [at(r) for r in own if r.status == "failed"])
        for series, own in by_series(records).items()]
    return Panel(title, dimension.axis(records), TIME, lines)


def chart(name: str, records: Sequence[Record], dimension: Dimension) -> Chart:
    at, axis = dimension.position, dimension.axis(records)
    memory = series_lines(
        records, lambda r: Point(at(r), r.peak_rss_bytes) if r.peak_rss_bytes else None)
    errors = series_lines(
        records, lambda r: None if r.backward_error is None else error_point(at(r),
                                                                             r.backward_error))
    return Chart(joined(f"Against {dimension.name}", name), [
        replace(time_panel("Time", records, dimension), weight=1.7),
        Panel("Memory", axis, MEMORY, memory),
        Panel("Backward error", axis, ERROR, [*errors, limit_line([*map(at, records)])])],
        f"{SPREAD} A line ends where its back-end was skipped. Memory includes the process "
        "itself, and in a simulation is the whole simulator's.", panel_height=3.0)


def growth_table(sweeps: dict[str, list[Record]]) -> Table:
    rows = []
    for name, records in sweeps.items():
        for series, own in by_series(verified(records)).items():
            own = sorted((r for r in own if r.instance.scenarios), key=SCENARIOS.position)
            if not own or own[0].instance.scenarios == own[-1].instance.scenarios:
                continue
            first, last = own[0], own[-1]
            slope, _ = linear_regression([math.log(r.instance.scenarios) for r in own],
                                         [math.log(r.time) for r in own])
            memory = (last.peak_rss_bytes / first.peak_rss_bytes
                      if last.peak_rss_bytes and first.peak_rss_bytes else None)
            rows.append(Row([
                series.label, f"{first.instance.scenarios:,} to {last.instance.scenarios:,}",
                number(last.instance.scenarios / first.instance.scenarios, units.times),
                number(last.time / first.time, units.times), number(memory, units.times),
                number(slope, "{:.2f}".format)], name, flag(series)))
    return Table("Growth with the number of scenarios",
                 ["back-end", "scenarios", "they grow", "time grows", "memory grows",
                  "exponent (fit)"], rows,
                 ["The exponent is a least-squares fit of log time to log scenarios: 1 is linear."])


def crossovers(records: Sequence[Record], dimension: Dimension) -> list[tuple[Record, ...]]:
    """(old leader before, new leader after) wherever the lead between two back-ends changes.

    A lead counts only if it exceeds TIE, so that noise between equals is no crossover.
    """
    found: list[tuple[Record, ...]] = []
    for one, other in combinations(by_series(verified(records)).values(), 2):
        if one[0].series.basis != other[0].series.basis:
            continue
        rivals = {dimension.position(record): record for record in other}
        leaders = []
        for record in sorted(one, key=dimension.position):
            rival = rivals.get(dimension.position(record))
            if rival and not 1 / TIE <= (ratio := time_ratio(record, rival)) <= TIE:
                leaders.append(record if ratio < 1 else rival)
        found += [pair for pair in zip(leaders, leaders[1:]) if pair[0].series != pair[1].series]
    return found


def crossover_rows(name: str, records: Sequence[Record], dimension: Dimension) -> list[Row]:
    def place(record: Record) -> str:
        return dimension.label(record).replace("\n", "")

    changes = grouped(crossovers(records, dimension),
                      lambda pair: (pair[1].series, f"{place(pair[0])} and {place(pair[1])}"))
    return [Row([series.method, ", ".join(before.series.method for before, _ in pairs), between],
                joined(f"Over {dimension.name}", name, series.basis), flag(series))
            for (series, between), pairs in changes.items()]
