"""Contests, in which back-ends run one problem under the same conditions, and their ranking."""

import math
from dataclasses import dataclass, replace
from statistics import geometric_mean, median
from typing import Callable, Iterable, Sequence

from ..data.model import MEASURED, Instance, Record, Series, joined
from ..data.samples import METHOD, PAIRING, time_ratio
from ..data.study import by_series, grouped, verified
from ..render import units
from ..render.chart import Axis, Chart, Panel, Point, share_axis
from ..render.page import Section, missing
from ..render.table import NO_VALUE, Cell, Row, Table, number, whole
from ..views import absent, flag, legend_notes, reason_notes, series_line, verification


@dataclass(frozen=True)
class Contest:
    label: str
    records: Sequence[Record]
    slowdowns: dict[Record, float]  # of the verified records over the fastest, fastest first

    @property
    def instance(self) -> Instance:
        return self.records[0].instance

    @property
    def winner(self) -> Record:
        return next(iter(self.slowdowns))

    def best(self, fits: Callable[[Record], bool]) -> Record | None:
        return next((record for record in self.slowdowns if fits(record)), None)

    def lead(self, ours: Callable[[Record], bool], theirs: Callable[[Record], bool]) -> float:
        """Their best time over ours. Zero if none of ours finished; infinite if only ours did."""
        first, second = self.best(ours), self.best(theirs)
        if first and second:
            return self.slowdowns[second] / self.slowdowns[first]
        return math.inf if first else 0.0

    @property
    def automatic(self) -> Record | None:
        """The record of the back-end that auto would choose."""
        chosen = {record.automatic for record in self.records}
        return next((r for r in self.records if r.series.backend in chosen), None)


def _contest(records: Sequence[Record]) -> Contest:
    first, timed = records[0], verified(records)
    ratios: dict[Record, float] = {}
    if timed:
        reference = min(timed, key=lambda record: record.time)
        ratios = {record: time_ratio(record, reference) for record in timed}
    least = min(ratios.values(), default=1.0)
    return Contest(joined(first.instance.label, f"NP={first.ranks}", first.series.basis), records,
                   {r: ratios[r] / least for r in sorted(ratios, key=ratios.__getitem__)})


def contests(records: Iterable[Record]) -> list[Contest]:
    ordered = sorted(records, key=lambda r: (r.instance.order, r.ranks, r.series.order))
    groups = grouped(ordered, lambda r: (r.experiment, r.instance, r.ranks, r.series.basis))
    return [_contest(own) for own in groups.values()]


def effort_table(records: Sequence[Record]) -> Table:
    rows = [Row([r.series.method, number(slowdown, units.times),
                 number(r.factor_nonzeros, units.exponent), number(r.factor_flops, units.exponent),
                 number(r.factor_flops and r.factor_flops / median(r.factorize) / 1e9,
                        units.digits),
                 whole(r.iterations) if r.iterations else NO_VALUE,
                 number(1 - median(r.factorize) / r.time, units.percent), r.settings],
                contest.label, flag(r.series))
            for contest in contests(records) for r, slowdown in contest.slowdowns.items()]
    return Table("What explains the times",
                 ["back-end", "over best", "nonzeros", "flops", "Gflop/s", "iterations",
                  "in solve", "settings"], rows,
                 ["Nonzeros are those that the back-end's own factorization keeps, and flops those "
                  "that it does."], folded=True)


def _rows(contest: Contest) -> list[Row]:
    rows = []
    for place, (r, slowdown) in enumerate(contest.slowdowns.items(), 1):
        rows.append(Row([
            whole(place), r.series.method, number(median(r.factorize), units.seconds),
            number(median(r.solve) if r.solve else None, units.seconds),
            number(r.time, units.seconds), number(slowdown, units.times),
            number(r.peak_rss_bytes, units.size), number(r.backward_error, units.exponent)],
            contest.label, flag(r.series)))
    return rows + [Row([NO_VALUE, r.series.method, NO_VALUE, NO_VALUE,
                        absent(r, r.series, r.ranks, r.context.cores), *[NO_VALUE] * 3],
                       contest.label, flag(r.series)) for r in contest.records if not r.ok]


def ranked_table(title: str, records: Sequence[Record], folded: bool = False) -> Table:
    header = ["#", "back-end", "factorize", "solve", "both", "over best", "memory", "error"]
    return Table(title, header, [row for contest in contests(records) for row in _rows(contest)],
                 [f"{METHOD} {PAIRING} Memory is the largest rank's peak; error is the backward "
                  "error.", *legend_notes(records), verification(records), *reason_notes(records)],
                 folded)


@dataclass(frozen=True)
class Standings:
    """Of one machine's measured contests at the least NP, where no back-end loses for being
    serial. A problem that is in several sweeps counts once."""

    label: str
    problems: int
    slowdowns: dict[Series, list[float]]  # ascending, on the problems that each solved


def standings(records: Sequence[Record]) -> list[Standings]:
    found = []
    measured = [record for record in records if record.series.mode == MEASURED]
    for basis, own in grouped(measured, lambda record: record.series.basis).items():
        least = min(record.ranks for record in own)
        held = [c for c in contests(r for r in own if r.ranks == least) if c.slowdowns]
        held = list({c.label: c for c in sorted(held, key=lambda c: len(c.slowdowns))}.values())
        entrants = by_series(record for contest in held for record in contest.records)
        ratios = {record: ratio for contest in held for record, ratio in contest.slowdowns.items()}
        if held:
            found.append(Standings(
                joined(units.counted(len(held), "problem"), f"NP={least}", basis), len(held),
                {series: sorted(ratios[r] for r in verified(runs))
                 for series, runs in entrants.items()}))
    return found


def overall_table(records: Sequence[Record]) -> Table:
    rows = []
    for field in standings(records):
        means = {s: geometric_mean(own) if own else math.inf for s, own in field.slowdowns.items()}
        for place, series in enumerate(sorted(means, key=means.__getitem__), 1):
            own = field.slowdowns[series]
            rows.append(Row([whole(place), series.method,
                             number(means[series] if own else None, units.times),
                             number(max(own, default=None), units.times), whole(own.count(1.0)),
                             Cell(f"{len(own)} of {field.problems}", len(own))], field.label))
    return Table("Dense blocks: time over the fastest back-end's",
                 ["#", "back-end", "geometric mean", "worst", "fastest on", "solved"], rows,
                 ["The mean is over the problems that a back-end solved, so it flatters one that "
                  "was skipped on the large ones."])


def profile(field: Standings) -> Panel:
    """For each ratio, the share of problems solved within that multiple of the fastest time."""
    end = 1.5 * max(slowdown for own in field.slowdowns.values() for slowdown in own)
    lines = []
    for series, own in field.slowdowns.items():
        solved = {1.0: 0, **{ratio: count for count, ratio in enumerate(own, 1)}, end: len(own)}
        points = [Point(ratio, count / field.problems) for ratio, count in solved.items()]
        lines.append(replace(series_line(series, points), joins="steps"))
    ratio = Axis("time over the fastest back-end's", lambda value: f"{units.tick(value)}×",
                 limits=(0.95, end))
    return Panel(field.label, ratio, share_axis("problems solved within that ratio", 1.03), lines)


def profile_section(*kinds: Sequence[Record]) -> Section:
    """Each kind of experiment has its own back-ends, and so its own panel."""
    title = "Performance profile"
    panels = [profile(field) for records in kinds for field in standings(records)
              if len(field.slowdowns) > 1]
    if not panels:
        return missing(title, "single system that was timed with two back-ends")
    return Section(title, [Chart(
        "Dolan-Moré profile", panels,
        "Higher and further left is better. A problem on which a back-end failed, was skipped or "
        "was not run counts as never solved by it.", columns=2, panel_height=3.2)])
