"""The rules for the paper's claims on parallel speed. docs/reports.md states them too."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Callable, Hashable, Mapping, Sequence, TypeVar

from ..balance import efficiency_bound
from ..data.model import OVERSUBSCRIBED, Record
from ..data.paper import Claim, Paper
from ..data.samples import efficiency
from ..data.study import Study, by_series, verified
from ..render import units
from ..verdict import Finding, Verdict, deciding

LINEAR_EFFICIENCY, LINEAR_RANKS = 0.80, range(1, 16)
FALLEN_EFFICIENCY, TIE = 0.90, 1.05
COORDINATION_SHARE, LARGE_SCENARIOS, LARGE_RANKS = 0.10, 65536, (64, 256, 1024)
HALVED_OR_DOUBLED = {0.5: "halved", 2.0: "doubled"}

Setting = TypeVar("Setting", bound=Hashable)
Cases = Mapping[tuple[int, int], Record]  # of one series, by scenarios and NP
Variants = dict[str, list[Record]]  # the same cases, by what was changed


def retimed(records: Sequence[Record],
            times: Callable[[Record], Mapping[Setting, float]]) -> dict[Setting, list[Record]]:
    """The records under each further setting that all of them were timed with."""
    return {key: [record.retimed(times(record)[key]) for record in records]
            for key in (times(records[0]) if records else ())
            if all(key in times(record) for record in records)}


def _other_rates(records: Sequence[Record]) -> Variants:
    return {f"the {name} {HALVED_OR_DOUBLED[factor]}": own
            for (name, factor), own in retimed(records, lambda r: r.variations).items()
            if factor in HALVED_OR_DOUBLED}


@dataclass(frozen=True)
class Rule:
    """Its test is never shown less than all the cases that it names."""

    claim: Claim
    text: str
    records: Sequence[Record]
    names: Sequence[tuple[int, int]]  # scenarios and NP
    test: Callable[[Cases], tuple[bool, str, str]]  # a finding's `holds`, `evidence` and `number`
    explain: Callable[[Sequence[Finding], Sequence[Cases]], str]
    variants: Callable[[Sequence[Record]], Variants] = _other_rates

    def cases(self, records: Sequence[Record]) -> Cases:
        found = {(r.instance.scenarios, r.ranks): r for r in verified(records)}
        return {name: found[name] for name in self.names if name in found}

    def findings(self, records: Sequence[Record]) -> list[Finding]:
        found = []
        for series, own in by_series(r for r in records if r.is_bq).items():
            cases = self.cases(own)
            lacking = [f"{name[1]}" for name in self.names if name not in cases]
            if series.mode != OVERSUBSCRIBED and series.backend != "bq-serial":
                found.append(Finding(series, None, f"lacks cases at NP={units.listed(lacking)}")
                             if lacking else Finding(series, *self.test(cases)))
        return found

    def verdict(self) -> Verdict:
        findings = self.findings(self.records)
        decided = deciding(findings)
        tested = [f for f in decided if f.holds is not None]
        cases = [self.cases([r for r in self.records if r.series == f.series]) for f in tested]
        variants = self.variants([record for own in cases for record in own.values()])
        return Verdict(self.claim, self.text, findings, decided,
                       partial(self.explain, tested, cases),
                       {name: self.findings(own) for name, own in variants.items()})


def _efficiencies(cases: Cases) -> dict[Record, float]:
    base, *others = cases.values()
    return {record: efficiency(base, record) for record in others}


def _linear(cases: Cases) -> tuple[bool, str, str]:
    found = {record.ranks: value for record, value in _efficiencies(cases).items()}
    short = [ranks for ranks, value in found.items() if value < LINEAR_EFFICIENCY]
    return (not short, "; ".join(f"NP={n}: {value:.1%}" for n, value in found.items()),
            f"up to NP={short[0] - 1 if short else max(found)}")


def _explain_linear(findings: Sequence[Finding], cases: Sequence[Cases]) -> str:
    least, worst, base = min(((value, record, next(iter(own.values()))) for own in cases
                              for record, value in _efficiencies(own).items()),
                             key=lambda entry: entry[0])
    allowed = max(least, efficiency_bound(base, worst) or 1)
    text = (f"Speed-up is at least {LINEAR_EFFICIENCY:.0%} of the ideal "
            + units.listed(f"{f.number} {f.series.place}" for f in findings)
            + f". At NP={worst.ranks} it is {least:.0%}")
    if least >= LINEAR_EFFICIENCY:
        return text + "."
    return (f"{text}. Load balance causes {(1 - allowed) / (1 - least):.0%} of that loss: even "
            f"free messages would give only {allowed:.0%}.")


def _rows(cases: Cases) -> list[list[float]]:
    """The efficiencies of each problem."""
    return [list(_efficiencies({key: r for key, r in cases.items() if key[0] == size}).values())
            for size in dict.fromkeys(size for size, _ in cases)]


def _falling(cases: Cases) -> tuple[bool, str, str]:
    rows = _rows(cases)
    return (all(row[-1] < FALLEN_EFFICIENCY and row[-1] <= TIE * min(row) for row in rows),
            "; ".join(" → ".join(map(units.percent, row)) for row in rows),
            "ends at " + units.between((row[-1] for row in rows), units.percent))


def _explain_falling(paper: Paper, _: Sequence[Finding], cases: Sequence[Cases]) -> str:
    low, high = paper.table1_ranks[0], paper.table1_ranks[-1]
    theirs = (row[low] * low / (row[high] * high) for row in paper.table1.values())
    ours = (row[-1] for own in cases for row in _rows(own))
    return (f"At NP={high} our balanced split has {units.between(ours, units.percent)} of the "
            f"ideal speed-up, and the paper {units.between(theirs, units.percent)}. Any network "
            "causes some fall, so this says little.")


def _coordination(cases: Cases) -> tuple[bool, str, str]:
    shares = {r.ranks: r.phase_share("coordination") for r in cases.values()}
    return (max(shares.values()) <= COORDINATION_SHARE,
            "; ".join(f"NP={ranks}: {units.percent(share)}" for ranks, share in shares.items()),
            "at most " + units.percent(max(shares.values())))


def _explain_coordination(findings: Sequence[Finding], _: Sequence[Cases]) -> str:
    return (f"With {LARGE_SCENARIOS:,} scenarios on up to {LARGE_RANKS[-1]:,} processes it takes "
            f"{units.listed(f.number for f in findings)} of the time.")


def _worst_for_coordination(records: Sequence[Record]) -> Variants:
    """No halved or doubled rate does more to the share, and this takes no further run."""
    worst = [replace(r, breakdown=(r.breakdown[0], 0, 2 * r.breakdown[2]))
             for r in records if r.platform]
    return {"free messages and the serial step doubled": worst} if worst else {}


def rules(study: Study) -> list[Rule]:
    paper = study.paper
    return [
        Rule(paper.claims["linear"],
             "On Fig. 1's problem, efficiency, which is the speed-up over NP=1 divided by NP, is "
             f"at least {LINEAR_EFFICIENCY:.0%} at every NP from 2 to {LINEAR_RANKS[-1]}.",
             study.fig1, [(paper.fig1_k, n) for n in LINEAR_RANKS], _linear, _explain_linear),
        Rule(paper.claims["falling"],
             f"In every row of Table 1, efficiency over NP=2 is below {FALLEN_EFFICIENCY:.0%} at "
             f"NP={paper.table1_ranks[-1]}, and is lowest there, to within {TIE - 1:.0%}.",
             study.table1,
             [(paper.table1_kk * k, n) for k in paper.table1 for n in paper.table1_ranks],
             _falling, partial(_explain_falling, paper)),
        Rule(paper.claims["coordination"],
             f"With {LARGE_SCENARIOS:,} scenarios, coordination takes at most "
             f"{COORDINATION_SHARE:.0%} of the time at NP={units.listed(map(str, LARGE_RANKS))}. "
             "Messages are counted apart.",
             [r for r in study.named("scale") if r.breakdown or not r.ok],
             [(LARGE_SCENARIOS, n) for n in LARGE_RANKS], _coordination, _explain_coordination,
             _worst_for_coordination)]
