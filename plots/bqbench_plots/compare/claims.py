"""The rules for the paper's claims on the interior-point method. docs/reports.md has them too."""

from dataclasses import replace
from statistics import median
from typing import Sequence

from ..data.model import ERROR_LIMIT, MEASURED, Record, Series, Solve
from ..data.study import Study, by_series, grouped
from ..render import units
from ..verdict import Finding, Verdict, deciding
from .accuracy import VIEWS, ErrorOf, iterates, passes

MUS = (1e-2, 1e-4, 1e-6, 1e-8, 1e-10)
CLAIMED_SHARE = 0.90
GENERAL_SOLVERS = ("cholmod", "cholmod-kkt", "mumps", "scalapack")


def covers(own: Sequence[Record], error_of: ErrorOf, mus: Sequence[float], study: Study) -> bool:
    """Whether the records have an error at each mu, on every LP that the study tried."""
    return {r.instance for r in own if error_of(r) is not None} >= {
        replace(r.instance, mu=mu) for r in study.accuracy for mu in mus}


def _stability(series: Series, records: Sequence[Record], study: Study) -> Finding:
    """One bad iterate refutes the claim, but it holds only on all."""
    unhelped, helped = VIEWS.values()
    tried = [record for record in iterates(records) if unhelped(record) is not None]
    bad = [record.instance.reached_mu for record in tried if not passes([record], unhelped)]
    text = f"is accurate at {len(tried) - len(bad)} of {len(tried)} iterates"
    if not bad:
        return Finding(series, covers(records, unhelped, MUS, study) or None, text, text)
    if all(helped(record) is not None for record in tried):
        text += f", and at {passes(tried, helped)} if a shift and iterations help it"
    return Finding(series, False, f"{text}; the first miss is at mu={max(bad):.0e}", text)


def _share(series: Series, solves: Sequence[Solve]) -> Finding:
    shares = [solve.share for solve in solves if solve.share]
    if not shares:
        return Finding(series, None, "no solve completed an iteration")
    span = f", from {min(shares):.0%} to {max(shares):.0%}" if len(shares) > 1 else ""
    return Finding(series, median(shares) >= CLAIMED_SHARE,
                   f"{median(shares):.0%} over {units.counted(len(shares), 'solve')}{span}",
                   str(median(shares)))


def verdicts(study: Study) -> list[Verdict]:
    stability = [_stability(*own, study) for own in by_series(study.accuracy).items()]
    stable = deciding(stability)
    timed = grouped((s for s in study.solves if s.series.mode == MEASURED), lambda s: s.series)
    named = {replace(series, backend=name) for series in timed for name in GENERAL_SOLVERS}
    shares = [_share(series, timed.get(series, []))
              for series in sorted({*timed, *named}, key=lambda series: series.order)]
    general = deciding(shares, GENERAL_SOLVERS)
    return [
        Verdict(study.paper.claims["stable"],
                f"Without help, the backward error is at most {ERROR_LIMIT:g} at every iterate "
                f"tried, and those include mu={units.listed(f'{mu:g}' for mu in MUS)} on each LP.",
                stability, stable,
                lambda: "The system grows ill-conditioned near the optimum. The paper's method "
                f"{min(stable, key=lambda f: f.holds is not False).number}."),
        Verdict(study.paper.claims["share"],
                f"With each of {units.listed(GENERAL_SOLVERS)}, factorizing and solving takes at "
                f"least {CLAIMED_SHARE:.0%} of the time, in the median over its whole solves. The "
                "paper cites this share as the reason for BQ, so solvers without BQ decide.",
                shares, general,
                lambda: "With the general solvers CHOLMOD, MUMPS and ScaLAPACK it takes "
                f"{units.between((float(f.number) for f in general if f.number), units.percent)}.")]
