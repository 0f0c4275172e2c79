"""A verdict on one of the paper's claims: a rule, its findings, and the outcome."""

from dataclasses import dataclass, field
from typing import Callable, Iterable, Mapping, Sequence

from .data.model import GESCHER, MEASURED, PAPER_METHOD, Series
from .data.paper import Claim
from .data.study import grouped
from .render import units
from .render.table import Cell, Row, Table, wrapped
from .views import flag

REPRODUCED, NOT_REPRODUCED = "reproduced", "not reproduced"
PARTLY, UNTESTABLE = "partly reproduced", "not testable here"
TONES = {REPRODUCED: "good", NOT_REPRODUCED: "bad", PARTLY: "mixed", UNTESTABLE: "absent"}

INTRODUCTION = ("An interior-point method for a linear program with many scenarios spends most of "
                "its time on one linear system. The Birge-Qi (BQ) factorization solves it scenario "
                "by scenario, in parallel, and joins the parts in one small serial step.")
PRECEDENCE = ("A rule holds only if the results cover all that it names. Unless it names others, "
              "the paper's method decides: as measured if possible, otherwise as simulated on the "
              "models of the paper's cluster Gescher, otherwise on any other platform. If the "
              "deciding rows disagree, the claim is partly reproduced.")


@dataclass(frozen=True)
class Finding:
    series: Series
    holds: bool | None  # None if the data lack some of what the rule names
    evidence: str
    number: str = ""  # the one figure that the rule turns on


def deciding(findings: Iterable[Finding], deciders: Sequence[str] = PAPER_METHOD) -> list[Finding]:
    """The best kind of data that can test the rule, with its gaps: they keep it from passing."""
    kinds = grouped((f for f in findings
                     if f.series.backend in deciders and f.series.split == "balanced"),
                    lambda f: (f.series.mode != MEASURED, f.series.clock,
                               f.series.platform not in GESCHER))
    for _, own in sorted(kinds.items()):
        if machines := {f.series.machine for f in own if f.holds is not None}:
            return [f for f in own if f.series.machine in machines]
    return []


def outcome(findings: Iterable[Finding]) -> str:
    results = {finding.holds for finding in findings}
    if False in results:
        return PARTLY if True in results else NOT_REPRODUCED
    return REPRODUCED if results == {True} else UNTESTABLE


@dataclass(frozen=True)
class Verdict:
    claim: Claim
    rule: str
    findings: Sequence[Finding]
    deciding: Sequence[Finding]
    explain: Callable[[], str]  # in plain words; called only if there is an outcome
    varied: Mapping[str, Sequence[Finding]] = field(default_factory=dict)  # by what was changed
    caveat: str = ""

    @property
    def outcome(self) -> str:
        return outcome(self.deciding)

    @property
    def flips(self) -> list[str]:
        return [name for name, own in self.varied.items() if outcome(own) != self.outcome]

    @property
    def basis(self) -> str:
        """Whether the outcome rests on measured or on simulated data, and how firmly."""
        if self.outcome == UNTESTABLE:
            return "too little data" if self.findings else "no data"
        marks = [self.deciding[0].series.mode, self.caveat, "fragile" * bool(self.flips)]
        return ", ".join(filter(None, marks))

    @property
    def reason(self) -> str:
        if self.outcome == UNTESTABLE:
            return "These results lack some of the cases that the rule names."
        fragile = f" It flips with {units.listed(self.flips)}." if self.flips else ""
        return self.explain() + fragile


def tested(verdicts: Iterable[Verdict]) -> list[Verdict]:
    return [verdict for verdict in verdicts if verdict.outcome != UNTESTABLE]


def summary_table(verdicts: Sequence[Verdict]) -> Table:
    return Table("", ["the paper reports", "our verdict", "why"],
                 [Row([v.claim.text, Cell(v.outcome, tone=TONES[v.outcome], detail=v.basis),
                       v.reason]) for v in verdicts])


def summary_text(verdicts: Sequence[Verdict]) -> str:
    return "".join(wrapped(f"{v.claim.text}: {v.outcome} ({v.basis})."
                           + f" {v.reason}" * (v.outcome != UNTESTABLE)) + "\n" for v in verdicts)


def details(verdict: Verdict) -> Table:
    cells = {True: Cell("holds", tone="good"), False: Cell("fails", tone="bad"),
             None: Cell("not testable", tone="absent")}
    rows = [Row([f.series.label, f.evidence, cells[f.holds],
                 "yes" if f in verdict.deciding else ""], flag=flag(f.series))
            for f in verdict.findings]
    return Table(f"{verdict.claim.text}: {verdict.outcome}", ["data", "found", "rule", "decides"],
                 rows or [Row(["none", "These results hold no data for this rule.", "", ""])],
                 [f"The source is the paper's {verdict.claim.source}."],
                 lead=f"Rule: {verdict.rule}")
