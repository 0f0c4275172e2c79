"""The trend of each case's time and counts over a series of results."""

import math
import re
from dataclasses import dataclass, replace
from statistics import median
from typing import Callable, Sequence

from .data.model import Context, Record, Solve, Timing, joined
from .data.samples import SPREAD, spread
from .data.study import Study, grouped
from .render import units
from .render.chart import MEMORY, TIME, Axis, Chart, Line, Panel, Point
from .render.page import Section
from .render.table import NO_VALUE, Cell, Row, Table, number, whole

MOST_PANELS = 12
ANSWERS = ("optimal", "infeasible", "unbounded")

Stamp = tuple[str, str]  # the date, and the user's label or else our commit


@dataclass(frozen=True)
class History:
    """One measure of one case on one machine, oldest first."""

    machine: str
    timings: Sequence[Timing]

    @property
    def change(self) -> float | None:
        """The last value over the first."""
        first, last = self.timings[0].samples, self.timings[-1].samples
        return median(last) / median(first) if first and last and len(self.timings) > 1 else None


def _stamp(context: Context) -> Stamp:
    return (context.date, context.label or context.commit)


def _machine(context: Context) -> tuple[object, ...]:
    """Over time, another number of cores means another machine."""
    return (context.machine, context.cores)


def _timings(run: Record | Solve) -> list[Timing]:
    """The time of a case, and each count that it has."""
    if isinstance(run, Record):
        kind, counts = "", run.counts
        times = run.total if run.ok else ()
    else:
        kind = "whole solve"
        counts = (("iterations", run.iterations), ("factorizations", run.factorizations))
        times = (run.seconds,) if run.seconds and run.status in ANSWERS else ()
    case = joined(run.experiment, kind, replace(run.series, machine="").label, f"NP={run.ranks}",
                  run.instance.label)
    return [Timing(case, run.series.mode, run.context, times),
            *(Timing(f"{case}: {name}", run.series.mode, run.context, (count,), name)
              for name, count in counts if count and times)]


def _style(measure: str) -> Callable[[float], str]:
    if measure == "time":
        return units.seconds
    if measure.endswith("bytes"):
        return units.size
    return "{:,.0f}".format


def _tick_style(measure: str) -> Callable[[float], str]:
    """Short, since the margin holds about eight characters."""
    if measure == "time":
        return TIME.style
    if measure.endswith("bytes"):
        return MEMORY.style
    return lambda count: f"{count:,.0f}" if count < 1e5 else f"{count:.1e}".replace("e+0", "e")


def histories(study: Study) -> dict[str, list[History]]:
    """The cases that occur at several commits or dates, and all of Google Benchmark's and of
    the reports of check."""
    runs: list[Record | Solve] = [*study.history, *study.solve_history]
    ours = [timing for run in runs if run.status != "skipped" for timing in _timings(run)]
    repeated = [timing for own in grouped(ours, lambda timing: timing.case).values()
                if len({_stamp(t.context) for t in own}) > 1 for timing in own]
    timings = [*repeated, *(timing for file in study.files for timing in file.benchmarks)]
    if all(timing.context.date for timing in timings):
        timings.sort(key=lambda timing: timing.context.date)
    machines = {_machine(timing.context): timing.context for timing in timings}
    names = {key: joined(context.machine.cpu[:40], units.counted(context.cores, "core"))
             for key, context in machines.items()}
    if len(names) > 1:
        names = {key: f"host {n}: {name}" for n, (key, name) in enumerate(names.items(), 1)}
    return {case: [History(names[machine], list({_stamp(t.context): t for t in alike}.values()))
                   for machine, alike in grouped(own, lambda t: _machine(t.context)).items()]
            for case, own in grouped(timings, lambda timing: timing.case).items()}


def _tick(name: str) -> str:
    """No wider than a date, so that it stays inside the figure."""
    if re.fullmatch("[0-9a-f]{11,}(-dirty)?", name):
        return name[:7]
    return name if len(name) <= 12 else f"{name[:4]}…{name[-7:]}"


def _panel(case: str, own: Sequence[History], order: Sequence[Stamp]) -> Panel:
    present = {_stamp(timing.context) for history in own for timing in history.timings}
    places = {stamp: place for place, stamp in enumerate(s for s in order if s in present)}
    lines = []
    for history in own:
        runs = {places[_stamp(timing.context)]: timing.samples for timing in history.timings}
        mode = history.timings[0].mode
        lines.append(Line(f"{history.machine} ({mode})", history.machine, mode,
                          [Point(x, median(s), spread(s)) for x, s in sorted(runs.items()) if s],
                          [x for x, samples in runs.items() if not samples]))
    ticks: dict[float, str] = {place: "\n".join(filter(None, (_tick(name), date[:10])))
                               for (date, name), place in places.items()}
    measure = own[0].timings[0].measure
    return Panel(case, Axis("", log=False, ticks=ticks, limits=(-0.5, len(places) - 0.5)),
                 Axis(measure, _tick_style(measure)), lines)


def _movement(own: Sequence[History]) -> float:
    """A case that now fails has moved furthest."""
    if any(not history.timings[-1].samples for history in own):
        return math.inf
    return max(abs(math.log(history.change or 1)) for history in own)


def chart(study: Study) -> Chart:
    cases = histories(study)
    contexts = [context for file in study.files
                for context in (*(r.context for r in file.records),
                                *(s.context for s in file.solves), file.context)]
    order = list(dict.fromkeys(map(_stamp, contexts)))
    if all(date for date, _ in order):
        order.sort()
    shown = sorted(cases, key=lambda case: -_movement(cases[case]))[:MOST_PANELS]
    cut = [f"These are the {MOST_PANELS} of {len(cases)} measures that changed most."]
    return Chart("The trend over a series of results",
                 [_panel(case, cases[case], order) for case in cases if case in shown],
                 " ".join([f"Medians, oldest first. {SPREAD} Unlike machines are never joined.",
                           *cut * (len(cases) > MOST_PANELS)]),
                 columns=2 if len(shown) == 4 else 3, panel_height=3 if len(shown) < 3 else 2)


def table(study: Study) -> Table:
    def value(timing: Timing) -> Cell:
        if not timing.samples:
            return Cell("failed", tone="bad")
        return number(median(timing.samples), _style(timing.measure))

    found = [history for own in histories(study).values() for history in own]
    rows = [Row([h.timings[0].case, whole(len(h.timings)), value(h.timings[0]),
                 value(h.timings[-1]) if len(h.timings) > 1 else NO_VALUE,
                 number(h.change, units.times)], h.machine)
            for h in sorted(found, key=lambda history: history.machine)]
    return Table("The trend", ["case", "results", "first", "last", "last / first"], rows,
                 ["A shared machine drifts between runs. bqbench check --against tells a "
                  "regression from that."])


def section(study: Study) -> Section:
    return Section("The trend", [chart(study), table(study)])
