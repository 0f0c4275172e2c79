"""Does the simulator, given a model of the host, give the host's times?"""

import math
from dataclasses import dataclass, replace
from typing import Sequence

from ..data.model import COUNTED, MEASURED, SIMULATED, Instance, Record, joined
from ..data.samples import round_medians, time_ratio
from ..data.study import Study, by_instance, verified
from ..render import units
from ..render.page import Callout, Section, missing
from ..render.table import Cell, Row, Table, number, whole
from ..views import reason_notes

TOLERANCE = 0.15


@dataclass(frozen=True)
class Pair:
    measured: Record
    simulated: Record
    charged: float  # seconds

    @property
    def undisturbed(self) -> float:
        """The fastest round, as in the calibration."""
        rounds = round_medians(self.measured.total, self.measured.rounds)
        return min(rounds, default=self.measured.time)

    @property
    def ratio(self) -> float:
        """The host's clock drifts with the host, so its rounds are paired with the measured."""
        if self.simulated.clock == COUNTED:
            return self.charged / self.undisturbed
        return time_ratio(self.simulated, self.measured)

    @property
    def passes(self) -> bool:
        return abs(self.ratio - 1) <= TOLERANCE

    @property
    def text(self) -> str:
        own = self.simulated
        return (f"{own.series.method} on {own.instance.block_label} at NP={own.ranks} "
                f"({self.ratio - 1:+.0%})")


def _busiest_share(record: Record) -> Instance:
    """The root and as many leaves as the busiest rank of a two-stage problem has."""
    return replace(record.instance, fanout=(math.ceil(record.instance.fanout[0] / record.ranks),))


def pairs(study: Study) -> tuple[list[Pair], list[Pair]]:
    """Of whole runs; and of the busiest rank's share, where the whole was not measured."""
    found = verified(study.named("host-check") or [*study.fig1, *study.table1])
    records = [record for own in by_instance(found).values() for record in own]
    measured = {(r.series.method, r.series.machine, r.ranks, r.instance): r
                for r in records if r.series.mode == MEASURED}
    runs, shares = [], []
    for r in records:
        if r.series.mode != SIMULATED or r.series.platform != "host":
            continue
        if twin := measured.get((r.series.method, r.series.machine, r.ranks, r.instance)):
            runs.append(Pair(twin, r, r.time))
        elif r.busiest and len(r.instance.fanout) == 1 and (
                alone := measured.get((r.series.method, r.series.machine, 1, _busiest_share(r)))):
            shares.append(Pair(alone, r, r.busiest))
    return runs, shares


def summary(study: Study) -> str:
    found = [pair for own in pairs(study) for pair in own]
    if not found:
        return "Host check: no data, so nothing here shows how far a simulation can be trusted."
    worst = max(found, key=lambda pair: abs(pair.ratio - 1))
    lost = sum(r.status == "failed" for r in study.named("host-check"))
    return (f"Host check: {sum(pair.passes for pair in found)} of {len(found)} simulated times are "
            f"within {TOLERANCE:.0%} of measured ones; the farthest is {worst.text}."
            + (f" {units.counted(lost, 'run')} failed." if lost else ""))


def misses(study: Study, records: Sequence[Record]) -> list[Callout]:
    """Those that bear on these records: of a back-end and block size that they simulate."""
    simulated = {(r.series.backend, r.instance.block) for r in records if r.platform}
    found = [pair.text for own in pairs(study) for pair in own if not pair.passes
             and (pair.simulated.series.backend, pair.simulated.instance.block) in simulated]
    return [Callout(f"On a model of this host, the simulator missed the measured time of "
                    f"{units.listed(found)}. Read the simulated times of that back-end with this "
                    "in mind.", "missing")] if found else []


def _row(pair: Pair) -> Row:
    series = pair.measured.series
    return Row([pair.measured.instance.label, joined(series.method, series.machine),
                whole(pair.simulated.ranks),
                *(number(seconds, units.seconds)
                  for seconds in (pair.measured.time, pair.undisturbed, pair.charged)),
                number(pair.ratio, "{:.2f}".format),
                Cell("yes", tone="good") if pair.passes else Cell("no", tone="bad")])


def section(study: Study) -> Section:
    title = "Host check"
    runs, shares = pairs(study)
    if not runs and not shares:
        return missing(title, "case both measured and simulated on the host platform")
    header = ["measured on", "back-end", "NP", "median", "fastest round", "simulated", "ratio",
              f"within {TOLERANCE:.0%}"]
    return Section(title, [
        summary(study),
        "On the counted clock, the ratio is the simulated time over the fastest round's. The rates "
        "are those of an undisturbed core; they were fitted to the fastest rounds of the blocks "
        "that the platform host lists below. The median shows how much the machine was disturbed. "
        "On the host's clock, the ratio is the median over interleaved rounds.",
        Table("Simulated on a model of this host, against measured on it", header,
              [_row(pair) for pair in runs],
              ["The check covers computation and shared-memory messages; it cannot confirm another "
               "platform's rates or network.", *reason_notes(study.named("host-check"))]),
        Table("The busiest rank's share, run alone on one core, against what it is charged",
              header, [_row(pair) for pair in shares])])
