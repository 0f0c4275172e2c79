"""Birge and Holmes's finding, that BQ is more efficient and more stable than its rivals."""

import math
from dataclasses import replace
from typing import Callable, Sequence

from ..data.model import MEASURED, Record, Series
from ..data.study import MAPS, TIMED_COMPARISONS, Study, by_series, grouped
from ..render import units
from ..render.chart import PAPER, Axis, Chart, Line, Panel, Point
from ..verdict import Finding, Verdict, deciding
from . import maps
from .accuracy import VIEWS, iterates, passes
from .claims import covers
from .growth import TIE
from .ranking import Contest, contests

STRATEGIES = ("split", "schur", "dual")  # those that they tried
PLAIN_BQ = "bq-serial"  # like them, it leaves its arithmetic to BLAS
LATE_MUS = (1e-8, 1e-9, 1e-10)


def _among(*names: str) -> Callable[[Record], bool]:
    return lambda record: record.series.backend in names


def _algorithm(contest: Contest) -> float:
    return contest.lead(_among(PLAIN_BQ), _among(*STRATEGIES))


def _tuned(contest: Contest) -> float:
    return contest.lead(lambda record: record.is_bq, _among(*STRATEGIES))


def _efficiency(drawn: Sequence[maps.Map], margin: float = 1) -> Finding:
    cells = [contest for one in drawn for contest in one.contests]
    series = replace(cells[0].records[0].series, backend=PLAIN_BQ)
    whole = ({one.down for one in drawn} == {down for down, _ in maps.SIDES.values()}
             and all(len(one.contests) == len(one.labels(one.down)) * len(one.labels(one.across))
                     for one in drawn)
             and all({r.series.backend for r in cell.records} >= {PLAIN_BQ, *STRATEGIES}
                     for cell in cells))
    if not whole:
        return Finding(series, None, "lacks a map, a cell or a back-end")
    won = sum(_algorithm(cell) > margin for cell in cells)
    lost = sum(_algorithm(cell) == 0 for cell in cells)
    return Finding(
        series, 2 * won > len(cells),
        f"On BLAS, like its rivals, the paper's method is the faster on {won} of {len(cells)} "
        "problems" + f", with {lost} counted as lost since it was skipped or failed" * bool(lost)
        + ". It treats every block as dense. Our vectorized and sparse forms of BQ, whose kernels "
        f"the rivals lack, win on {sum(_tuned(cell) > 1 for cell in cells)}.")


def _stability(series: Series, runs: dict[Series, list[Record]], study: Study) -> list[Finding]:
    sides = [runs.get(replace(series, backend=name), []) for name in (series.backend, *STRATEGIES)]
    late = [iterates([r for r in own if r.instance.mu in LATE_MUS]) for own in sides]
    found = []
    for view, error_of in VIEWS.items():
        ours, *theirs = (passes(own, error_of) for own in late)
        counts = ", ".join(f"{name} {count}" for name, count in zip(STRATEGIES, theirs))
        found.append(
            Finding(series, ours >= max(theirs) and ours > min(theirs),
                    f"{view}, BQ is accurate at {ours} of {len(late[0])} (rivals: {counts})")
            if all(covers(own, error_of, LATE_MUS, study) for own in sides)
            else Finding(series, None, f"{view}, an iterate or a rival is missing"))
    return found


def verdicts(study: Study) -> list[Verdict]:
    drawn = grouped(maps.of(study), lambda one: one.contests[0].records[0].series.machine).values()
    speed = [_efficiency(own) for own in drawn]
    ties = {f"near ties counted {side} BQ": deciding(_efficiency(own, margin) for own in drawn)
            for side, margin in (("for", 1 / TIE), ("against", TIE))}
    runs = by_series(study.accuracy)
    stability = [finding for series, own in runs.items() if own[0].is_bq
                 for finding in _stability(series, runs, study)]
    fast, stable, named = deciding(speed), deciding(stability), units.listed(STRATEGIES)
    return [
        Verdict(study.paper.claims["efficient"],
                f"{PLAIN_BQ} factorizes and solves faster than the best of {named} in over half "
                "of all cells of both maps. A cell in which it did not finish counts against it.",
                speed, fast, lambda: " ".join(finding.evidence for finding in fast), ties),
        Verdict(study.paper.claims["more_stable"],
                f"On the distinct iterates at mu={units.listed(f'{mu:g}' for mu in LATE_MUS)} of "
                f"every LP, BQ meets the error limit at least as often as each of {named}, and "
                "more often than one. Both sides are judged without help, and both with it.",
                stability, stable,
                lambda: "A shift of the diagonal and further iterations can help either side. On "
                "the last iterates before the optimum, "
                + "; ".join(dict.fromkeys(finding.evidence for finding in stable)) + ".")]


def gains(study: Study) -> list[str]:
    """Tells what the algorithm gains from what the kernels gain."""
    held = [c for c in contests(study.named("headline")) if 0 < _algorithm(c) < math.inf]
    if not held:
        return []
    return ["On the paper's dense problems, the algorithm is "
            f"{units.between(map(_algorithm, held), units.times)} as fast as the best rival. "
            "Vectorized kernels, which the rivals do not get, gain a further "
            f"{units.between((_tuned(c) / _algorithm(c) for c in held), units.times)}."]


def chart(study: Study) -> list[Chart]:
    records = study.named(*MAPS) or study.named(*TIMED_COMPARISONS)
    held = sorted((c for c in contests(r for r in records if r.series.mode == MEASURED)
                   if c.best(_among(*STRATEGIES))), key=_algorithm)
    if not held:
        return []
    lines = [Line(label, hue, MEASURED,
                  [Point(x, lead(c)) for x, c in enumerate(held, 1) if lead(c)], joins="none")
             for label, hue, lead in (("the paper's algorithm, on BLAS", "bq-mpi", _algorithm),
                                      ("with our own kernels", "bq-simd", _tuned))]
    even = Line("as fast as the best rival", PAPER, PAPER,
                [Point(0.5, 1), Point(len(held) + 0.5, 1)], joins="steps")
    return [Chart("BQ against the fastest of three rival strategies", [Panel(
        "", Axis("test problems of many shapes, sorted by the blue points", log=False, whole=True,
                 limits=(0.5, len(held) + 0.5)),
        Axis("rival's time / BQ's", lambda ratio: f"{ratio:g}×"), [*lines, even])],
        "The paper claims that BQ lies above the black line. A missing point is a run that failed "
        "or was skipped as too slow.", panel_height=1.9)]
