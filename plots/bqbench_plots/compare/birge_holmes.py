"""Birge and Holmes's finding, that BQ is more efficient and more stable than its rivals."""

from dataclasses import replace
from statistics import median
from typing import Sequence

from ..data.model import Record, Series
from ..data.study import Study, by_series, grouped
from ..render import units
from ..verdict import Finding, Verdict
from . import maps
from .claims import SMALL_MU
from .ranking import Contest

STRATEGIES = ("split", "schur", "dual")  # those that they tried
NAMED = "split, schur and dual"
AUTO = "auto"


def _efficiency(series: Series, entries: Sequence[tuple[Record, Contest]]) -> Finding:
    leads = []  # zero where BQ failed
    for record, contest in entries:
        rivals = [ratio for r, ratio in contest.slowdowns.items() if r.series.backend in STRATEGIES]
        if rivals and record.status != "skipped":
            leads.append(rivals[0] / contest.slowdowns[record] if record.ok else 0.0)
    if not leads:
        return Finding(series, None, "no cell shared with those strategies")
    won = sum(lead > 1 for lead in leads)
    return Finding(series, 2 * won > len(leads),
                   f"faster in {won} of {units.counted(len(leads), 'cell')}; their time over BQ's "
                   f"is {units.times(median(leads))} in the median, from {units.times(min(leads))} "
                   f"to {units.times(max(leads))}", f"{won} of {len(leads)}")


def _efficiencies(study: Study) -> list[Finding]:
    held = [contest for drawn in maps.of(study) for contest in drawn.contests]
    entries = [(r.series, r, c) for c in held for r in c.records if r.series.is_bq]
    entries += [(replace(r.series, backend=AUTO), r, c) for c in held if (r := c.automatic)]
    entries.sort(key=lambda entry: entry[0].order)
    return [_efficiency(series, [(record, contest) for _, record, contest in own])
            for series, own in grouped(entries, lambda entry: entry[0]).items()]


def late_iterates(study: Study) -> dict[Series, list[Record]]:
    """The runs that passed, and those that failed for a numerical cause."""
    return by_series(r for r in study.accuracy
                     if r.instance.mu <= SMALL_MU and (r.ok or r.is_finding))


def _stability(series: Series, late: dict[Series, list[Record]]) -> Finding:
    def passes(records: Sequence[Record]) -> int:
        return sum(record.ok for record in records)

    own = {(record.instance, record.ranks): record for record in late[series]}
    rivals = {other.method: shared for other, records in late.items()
              if other.backend in STRATEGIES and other.basis == series.basis
              and (shared := [r for r in records if (r.instance, r.ranks) in own])}
    if not rivals:
        return Finding(series, None, "no late iterate shared with those strategies")
    holds = all(passes([own[r.instance, r.ranks] for r in shared]) >= passes(shared)
                for shared in rivals.values())
    count = f"{passes(late[series])} of {len(own)}"
    others = ", ".join(f"{name} {passes(runs)} of {len(runs)}" for name, runs in rivals.items())
    return Finding(series, holds, f"passes {count}; {others}", count)


def verdicts(study: Study) -> list[Verdict]:
    late = late_iterates(study)
    return [
        Verdict(study.paper.claim("efficient"),
                f"BQ factorizes and solves faster than the best of {NAMED} in most cells of the "
                "maps. The paper's method treats every block as dense, so the form of BQ that auto "
                "chooses for each cell decides along with it.",
                "cells in which BQ is faster", _efficiencies(study), ("bq-serial", AUTO)),
        Verdict(study.paper.claim("more_stable"),
                f"At mu of {SMALL_MU:g} and less, BQ passes verification at no fewer iterates than "
                f"each of {NAMED}. BQ may use iterative refinement, and they their conjugate "
                "gradients.", "late iterates that BQ passes",
                [_stability(series, late) for series in late if series.is_bq])]
