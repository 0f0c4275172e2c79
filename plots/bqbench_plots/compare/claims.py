"""The rules for the paper's claims on the interior-point method. docs/reports.md has them too."""

from statistics import median
from typing import Sequence

from ..data.model import ERROR_LIMIT, MEASURED, Record, Series, Solve
from ..data.study import Study, by_series, grouped
from ..render import units
from ..verdict import Finding, Verdict

SMALL_MU = 1e-8
CLAIMED_SHARE = 0.90
GENERAL_SOLVERS = ("cholmod", "cholmod-kkt", "mumps", "scalapack")


def _broke_down(record: Record) -> bool:
    """A run that failed for another cause, such as a lost worker, says nothing of stability."""
    return record.status == "failed" and "broke down" in record.reason


def _stability(series: Series, records: Sequence[Record]) -> Finding:
    errors = [(r.instance.mu, r.unrefined_error) for r in records if r.unrefined_error is not None]
    over = [(mu, error) for mu, error in errors if error > ERROR_LIMIT]
    breakdowns = [record.instance.mu for record in records if _broke_down(record)]
    evidence = []
    if over:
        evidence.append(f"error {units.exponent(max(over)[1])} at mu={max(over)[0]:g}")
    if breakdowns:
        evidence.append(f"breaks down at mu={max(breakdowns):g}")
    if evidence:
        return Finding(series, False, "; ".join(evidence),
                       f"lost at mu={max([*breakdowns, *(mu for mu, _ in over)]):g}")
    if not errors:
        return Finding(series, None, "no backward error recorded")
    least = min(errors)[0]
    worst = units.exponent(max(error for _, error in errors))
    return Finding(series, True if least <= SMALL_MU else None,
                   f"error at most {worst} down to mu={least:g}", f"kept to mu={least:g}")


def _share(series: Series, solves: Sequence[Solve]) -> Finding:
    shares = [solve.share for solve in solves if solve.share]
    if not shares:
        return Finding(series, None, "no solve completed an iteration")
    span = f", from {min(shares):.0%} to {max(shares):.0%}" if len(shares) > 1 else ""
    return Finding(series, median(shares) >= CLAIMED_SHARE,
                   f"{median(shares):.0%} over {units.counted(len(shares), 'solve')}{span}",
                   f"{median(shares):.0%}")


def verdicts(study: Study) -> list[Verdict]:
    measured = sorted((solve for solve in study.solves if solve.series.mode == MEASURED),
                      key=lambda solve: solve.series.order)
    return [
        Verdict(study.paper.claim("stable"),
                f"Without refinement, the backward error is at most {ERROR_LIMIT:g}, and the "
                "factorization does not break down, at every interior-point iterate tried. To "
                f"hold, the data must reach mu={SMALL_MU:g}.", f"an error under {ERROR_LIMIT:g}",
                [_stability(series, own) for series, own in by_series(study.accuracy).items()]),
        Verdict(study.paper.claim("share"),
                "In the median over whole solves, factorizing and solving the normal equations "
                f"takes at least {CLAIMED_SHARE:.0%} of the time, reading aside. A solve that "
                "stops short counts with the iterations that it did. The paper cites this share as "
                "the reason for BQ, so the general solvers decide, which lack it: "
                f"{', '.join(GENERAL_SOLVERS)}.", "share without BQ",
                [_share(series, own) for series, own in
                 grouped(measured, lambda solve: solve.series).items()], GENERAL_SOLVERS)]
