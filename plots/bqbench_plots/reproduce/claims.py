"""The rules for the paper's claims on parallel speed. docs/reports.md states them too."""

from dataclasses import dataclass, replace
from typing import Callable, Iterable, Sequence

from ..data.model import OVERSUBSCRIBED, PAPER_METHOD, Record
from ..data.paper import Claim
from ..data.samples import efficiency
from ..data.study import Study, by_instance, by_series, verified
from ..render import units
from ..verdict import Finding, Verdict

LINEAR_EFFICIENCY = 0.80
FALLEN_EFFICIENCY = 0.90
TIE = 1.05
COORDINATION_SHARE = 0.10
MANY_RANKS = 16

Result = tuple[bool | None, str, str]  # a finding's `holds`, `evidence` and `number`
Test = Callable[[list[Record]], Result]


@dataclass(frozen=True)
class Rule:
    claim: Claim
    text: str
    measure: str
    records: Sequence[Record]
    test: Test


def _findings(records: Iterable[Record], test: Test) -> list[Finding]:
    usable = [r for r in verified(records) if r.series.mode != OVERSUBSCRIBED
              and r.series.backend.startswith("bq-") and r.series.backend != "bq-serial"]
    return [Finding(series, *test(own)) for series, own in by_series(usable).items()]


def _at(ranks: int, records: Sequence[Record]) -> Record | None:
    return next((record for record in records if record.ranks == ranks), None)


def _linear(records: list[Record]) -> Result:
    base = _at(1, records)
    found = {r.ranks: efficiency(base, r) for r in records if 1 < r.ranks < 16} if base else {}
    if not found:
        return None, "needs NP=1 and a larger NP", ""
    evidence = "efficiency " + ", ".join(f"{value:.0%} at NP={n}" for n, value in found.items())
    least = min(found.values())
    return (least >= LINEAR_EFFICIENCY if max(found) >= 8 else None), evidence, f"{least:.1%}"


def _falling(records: list[Record]) -> Result:
    results, evidence, ends = [], [], []
    for instance, own in by_instance(records).items():
        base = _at(2, own)
        if base and own[-1].ranks >= MANY_RANKS:
            steps = [efficiency(base, record) for record in own if record.ranks >= 2]
            ends.append(steps[-1])
            lowest = steps[-1] <= TIE * min(steps)
            results.append(steps[-1] < FALLEN_EFFICIENCY and lowest)
            evidence.append(f"{steps[-1]:.0%} (k={instance.fanout[-1]}, NP={own[-1].ranks}"
                            + (")" if lowest else ", not its lowest)"))
    if not results:
        return None, f"needs NP=2 and NP={MANY_RANKS} or more", ""
    return all(results), "ends at " + ", ".join(evidence), f"{max(ends):.0%}"


def _least(records: list[Record], ranks: Sequence[int], best: int) -> Result:
    times = {record.ranks: record.time for record in records if record.ranks in ranks}
    if len(times) < len(ranks):
        return None, "needs NP=" + ", ".join(map(str, ranks)), ""
    rival = min(times.keys() - {best}, key=times.__getitem__)
    evidence = (f"{units.seconds(times[best])} at NP={best}; the least of the others is "
                f"{units.seconds(times[rival])} at NP={rival}")
    number = f"NP={min(times, key=times.__getitem__)}"
    if 1 / TIE <= times[rival] / times[best] <= TIE:
        return None, evidence + ": too close to call", number
    return times[best] < times[rival], evidence, number


def _coordination(records: list[Record]) -> Result:
    holds, evidence, number = None, [], ""
    for own in sorted(by_instance(records).values(), key=lambda own: own[0].instance.scenarios):
        worst = max(own, key=lambda record: record.phase_share("coordination"))
        share = worst.phase_share("coordination")
        evidence.append(f"{worst.instance.scenarios:,} scenarios: {units.percent(share)} at "
                        f"NP={worst.ranks} (communication "
                        f"{units.percent(worst.phase_share('communication'))})")
        if own[-1].ranks >= MANY_RANKS:
            holds, number = share <= COORDINATION_SHARE, units.percent(share)
    return holds, "; ".join(evidence), number


def _large_problems(study: Study) -> list[Record]:
    weak = [own[-1] for own in by_series(verified(study.weak)).values()]
    return [r for r in (*study.table1_row(max(study.paper.table1)), *weak, *study.named("scale"))
            if r.ok and r.breakdown and r.series.mode != OVERSUBSCRIBED]


def largest_problem(study: Study) -> list[Record]:
    """Its records decide the claim on coordination, whatever their platform."""
    own = [r for r in _large_problems(study) if r.series.backend in PAPER_METHOD]
    largest = max((r.instance.scenarios for r in own if r.ranks >= MANY_RANKS), default=0)
    tested = {r.series for r in own if r.instance.scenarios == largest and r.ranks >= MANY_RANKS}
    return [r for r in own if r.instance.scenarios == largest and r.series in tested]


def rules(study: Study) -> list[Rule]:
    paper = study.paper
    smallest, largest = min(paper.table1), max(paper.table1)
    published = paper.table1[smallest]
    best = min(published, key=published.__getitem__)
    return [
        Rule(paper.claim("linear"),
             f"On Fig. 1's instance, speed-up over NP=1 is at least {LINEAR_EFFICIENCY:.0%} of "
             "NP at every NP below 16. The data must reach NP=8.",
             "least efficiency", study.fig1, _linear),
        Rule(paper.claim("falling"),
             f"For every k, efficiency over NP=2 is below {FALLEN_EFFICIENCY:.0%} at the "
             f"largest NP, and is lowest there, to within {TIE - 1:.0%}. The data must reach "
             f"NP={MANY_RANKS}.", "best efficiency at the largest NP", study.table1, _falling),
        Rule(paper.claim("least"),
             f"At k={smallest}, the least median time among the paper's five values of NP is at "
             f"NP={best}. A difference within {TIE - 1:.0%} decides nothing.", "least time",
             study.table1_row(smallest), lambda records: _least(records, list(published), best)),
        Rule(paper.claim("coordination"),
             f"Coordination takes at most {COORDINATION_SHARE:.0%} of the time at every NP, on "
             f"the largest problem that reaches NP={MANY_RANKS}, whatever its platform, among "
             f"Table 1's k={largest}, weak scaling and the run on many ranks. The largest share "
             "is shown; communication is counted apart.", "largest share", _large_problems(study),
             _coordination)]


def verdicts(study: Study) -> list[Verdict]:
    *others, coordination = [
        Verdict(rule.claim, rule.text, rule.measure, _findings(rule.records, rule.test))
        for rule in rules(study)]
    eligible = {record.series for record in largest_problem(study)}
    return [*others, replace(coordination, findings=[
        replace(finding, eligible=finding.series in eligible)
        for finding in coordination.findings])]
