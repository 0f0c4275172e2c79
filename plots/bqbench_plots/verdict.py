"""A verdict on one of the paper's claims: a rule, its findings, and the outcome."""

from dataclasses import dataclass
from typing import Sequence

from .data.model import MEASURED, PAPER_METHOD, SIMULATED, Series, joined
from .data.paper import Claim
from .data.study import grouped
from .render.page import Block
from .render.table import Cell, Row, Table, wrapped
from .views import flag

REPRODUCED, NOT_REPRODUCED = "reproduced", "not reproduced"
PARTLY, UNTESTABLE = "partly reproduced", "not testable here"
TONES = {REPRODUCED: "good", NOT_REPRODUCED: "bad", PARTLY: "mixed", UNTESTABLE: "absent"}
GESCHER = ("gescher", "gescher-myrinet")

PRECEDENCE = ("Unless a rule names others, the paper's method decides: as measured where the rule "
              "can be tested so, otherwise as simulated on the models of Gescher, otherwise on any "
              "other platform. If the deciding rows disagree, the claim is partly reproduced. "
              "Other back-ends are shown for comparison; oversubscribed runs never count.")


@dataclass(frozen=True)
class Finding:
    series: Series
    holds: bool | None  # None if the data cannot test the rule
    evidence: str
    number: str = ""  # the one figure that the rule turns on
    eligible: bool = True  # to decide; the rule may prefer other data


@dataclass(frozen=True)
class Verdict:
    claim: Claim
    rule: str
    measure: str  # what the findings' numbers are
    findings: Sequence[Finding]
    deciders: Sequence[str] = PAPER_METHOD

    @property
    def deciding(self) -> list[Finding]:
        tested = [finding for finding in self.findings
                  if finding.holds is not None and finding.series.backend in self.deciders
                  and finding.series.split == "balanced" and finding.eligible]
        measured = [finding for finding in tested if finding.series.mode == MEASURED]
        simulated = [finding for finding in tested if finding.series.mode == SIMULATED]
        simulated = [finding for finding in simulated if not finding.series.clock] or simulated
        gescher = [f for f in simulated if f.series.platform in GESCHER]
        return measured or gescher or simulated

    @property
    def outcome(self) -> str:
        results = {finding.holds for finding in self.deciding}
        if len(results) != 1:
            return PARTLY if results else UNTESTABLE
        return REPRODUCED if results == {True} else NOT_REPRODUCED

    @property
    def basis(self) -> str:
        """Whether the outcome rests on measured or on simulated data."""
        if not self.deciding:
            return "too little data" if self.findings else "no data"
        sides = grouped(self.deciding, lambda finding: finding.holds)
        bases = {holds: " and ".join(dict.fromkeys(finding.series.basis for finding in own))
                 .replace(" and simulated on ", " and ") for holds, own in sides.items()}
        if len(sides) == 1:
            return "".join(bases.values())
        return f"holds as {bases[True]}; fails as {bases[False]}"

    @property
    def numbers(self) -> str:
        """Those that decide, each with what tells it from the others."""
        if not self.deciding:
            return self.basis

        def source(series: Series) -> str:
            method = "" if series.backend in PAPER_METHOD else f"with {series.backend}"
            return joined(method, series.platform and f"on {series.platform}", series.machine)

        parts = dict.fromkeys(f"{f.number} {source(f.series)}".strip() for f in self.deciding)
        return f"{self.measure}: {', '.join(parts)} ({self.deciding[0].series.mode})"


def summary_table(verdicts: Sequence[Verdict]) -> Table:
    return Table("The paper's claims", ["claim", "verdict", "found"],
                 [Row([v.claim.text, Cell(v.outcome, tone=TONES[v.outcome]), v.numbers])
                  for v in verdicts])


def summary_text(verdicts: Sequence[Verdict]) -> str:
    lines = [f"  {v.claim.text}: {v.outcome}\n" + wrapped(f"      {v.numbers}") for v in verdicts]
    return "\n".join(["The paper's claims (the report gives each rule)", *lines]) + "\n"


def details(verdict: Verdict) -> Block:
    cells = {True: Cell("holds", tone="good"), False: Cell("fails", tone="bad"),
             None: Cell("not testable", tone="absent")}
    rows = [Row([f.series.label, f.evidence, cells[f.holds],
                 "yes" if f in verdict.deciding else ""], flag=flag(f.series))
            for f in verdict.findings]
    return Table(f"{verdict.claim.text}: {verdict.outcome}", ["data", "found", "rule", "decides"],
                 rows or [Row(["none", "These results hold no data for this rule.", "", ""])],
                 [f"The claim is from the paper's {verdict.claim.source}. The verdict's basis: "
                  f"{verdict.basis}."],
                 lead=f"Rule: {verdict.rule}")
