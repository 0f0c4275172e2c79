"""Records as lines of a chart and cells of a table, labelled with how they were obtained."""

from typing import Callable, Iterable, Sequence

from .balance import speedup_bound
from .data.model import (COUNTED, HOST_CLOCK, MEASURED, OVERSUBSCRIBED, SIMULATED, Record, Series,
                         joined)
from .data.samples import spread, time_ratio
from .data.study import baseline, by_series, grouped, verified
from .render import units
from .render.chart import BOUND, Line, Point, guide
from .render.table import Cell, Row

MAX_REASONS = 8
CLOCKS = {COUNTED: "On the counted clock a rank is charged for its calls, flops and bytes at the "
                   "platform's rates.",
          HOST_CLOCK: "On the host's clock, computing is timed on the host and scaled, noise and "
                      "all."}


def flag(series: Series) -> str:
    return "" if series.mode == MEASURED else series.mode


def series_row(series: Series, cells: Sequence[Cell | str]) -> Row:
    return Row(cells, series.label, flag(series))


def series_line(series: Series, points: Sequence[Point], failures: Sequence[float] = ()) -> Line:
    hue = " ".join(filter(None, (series.method, series.platform, series.clock, series.machine)))
    return Line(series.label, hue, series.mode, sorted(points, key=lambda p: p.x), failures)


def series_lines(records: Iterable[Record], point: Callable[[Record], Point | None]) -> list[Line]:
    """A line for each series, through the points of its verified records."""
    return [series_line(series, [p for p in map(point, own) if p])
            for series, own in by_series(verified(records)).items()]


def time_point(record: Record, x: float) -> Point:
    return Point(x, record.time, spread(record.total))


def ratio_point(base: Record, record: Record) -> Point:
    """The speed-up over `base`, with the record's own spread."""
    ratio = time_ratio(base, record)
    low, high = spread(record.total)
    bar = (ratio * record.time / high, ratio * record.time / low)
    return Point(record.ranks, ratio, None if record is base else bar)


def time_lines(records: Iterable[Record]) -> list[Line]:
    return series_lines(records, lambda record: time_point(record, record.ranks))


def _bound_lines(records: Sequence[Record], base_ranks: int) -> list[Line]:
    """The load-balance bound of each series. Equal ones are drawn once."""
    curves = {}
    for series, own in by_series(verified(records)).items():
        if base := baseline(records, series, base_ranks):
            points = [Point(r.ranks, bound) for r in own
                      if r.ranks >= base_ranks and (bound := speedup_bound(base, r))]
            curves[tuple((p.x, round(p.y, 2)) for p in points)] = points
    return [Line("load-balance bound", BOUND, BOUND, points)
            for points in curves.values() if len(points) > 1]


def speedup_lines(records: Sequence[Record], base_ranks: int, top: int) -> list[Line]:
    """Each series over its own time at `base_ranks`, its bound, and the ideal."""
    def point(record: Record) -> Point | None:
        base = baseline(records, record.series, base_ranks)
        return ratio_point(base, record) if base and record.ranks >= base_ranks else None

    lines = [line for line in series_lines(records, point)
             if any(p.x > base_ranks for p in line.points)]
    return [*lines, *_bound_lines(records, base_ranks),
            guide("ideal", (base_ranks, 1), (top, top / base_ranks))]


def absent(record: Record | None, series: Series, ranks: int, cores: int) -> Cell:
    """Why a cell has no time."""
    if record and record.status == "failed":
        return Cell("failed", tone="bad")
    if series.mode == MEASURED and 0 < cores < ranks:
        return Cell(f"needs {ranks} cores", tone="absent")
    return Cell("skipped" if record else "not run", tone="absent")


def case_label(record: Record) -> str:
    return joined(record.series.label, f"NP={record.ranks}", record.instance.label)


def legend_notes(records: Sequence[Record]) -> list[str]:
    """What the modes among the records mean."""
    clocks = " ".join(CLOCKS[clock] for clock in CLOCKS if any(r.clock == clock for r in records))
    meanings = {
        SIMULATED: "Simulated: the real MPI code, timed by SimGrid on a modelled cluster; no "
                   f"measurement. {clocks}",
        OVERSUBSCRIBED: "Oversubscribed: more ranks than cores; this times the scheduler, and "
                        "says nothing of speed-up."}
    return [text for mode, text in meanings.items() if any(r.series.mode == mode for r in records)]


def reason_notes(records: Iterable[Record]) -> list[str]:
    """Why cases have no time, failures first, but for those that only lack cores."""
    unfinished = [record for record in records if not record.ok and not record.lacks_cores]
    groups = grouped(sorted(unfinished, key=lambda r: r.status), lambda r: (r.status, r.reason))
    notes = [f"{status.capitalize()}: {case_label(first)}"
             + (f" and {len(others)} more" if others else "") + f": {reason or 'no reason given'}"
             for (status, reason), (first, *others) in groups.items()]
    left_out = sum(map(len, list(groups.values())[MAX_REASONS:]))
    return notes[:MAX_REASONS] + [f"And {left_out} more; see the result files."] * bool(left_out)


def verification(records: Sequence[Record]) -> str:
    timed = verified(records)
    errors = [r.backward_error for r in timed if r.backward_error is not None]
    sentences = []
    if errors:
        sentences.append(f"Verified by a residual: {units.counted(len(errors), 'case')}, with a "
                         f"backward error of at most {units.exponent(max(errors))}.")
    if len(errors) < len(timed):
        sentences.append(f"Timed without a residual: {len(timed) - len(errors)}.")
    if findings := sum(record.is_finding for record in records):
        sentences.append(f"Breakdowns found at interior-point iterates: {findings}.")
    if failed := sum(r.status == "failed" and not r.is_finding for r in records):
        sentences.append(f"Failed: {failed}.")
    if skipped := sum(r.status == "skipped" and not r.lacks_cores for r in records):
        sentences.append(f"Skipped: {skipped}.")
    return " ".join(sentences)
