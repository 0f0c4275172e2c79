"""How the simulated verdicts depend on rates that the paper does not give."""

from typing import Sequence

from ..data.model import PAPER_METHOD
from ..data.study import Study, by_series
from ..render import units
from ..render.page import Section, missing
from ..render.table import NO_VALUE, Cell, Row, Table
from ..verdict import TONES, Finding, Verdict, outcome
from . import claims


def _cell(findings: Sequence[Finding]) -> Cell:
    result = outcome(findings)
    numbers = "; ".join(finding.number for finding in findings)
    return Cell(result, tone=TONES[result], detail=numbers) if findings else NO_VALUE


def _rates_table(verdicts: Sequence[Verdict]) -> Table:
    varied = [verdict for verdict in verdicts if verdict.varied]
    names = dict.fromkeys(name for verdict in varied for name in verdict.varied)
    return Table("With one assumed rate halved or doubled", ["", *(v.claim.text for v in varied)],
                 [Row([name, *(_cell(v.varied.get(name, ())) for v in varied)]) for name in names],
                 ["Where a cell has two figures, the slow network comes first. The last row is "
                  "computed: no halved or doubled rate can give the serial step a larger share."])


def network_tables(rule: claims.Rule) -> list[Table]:
    tables = []
    mapped = (r for r in rule.records if r.networks and r.series.backend in PAPER_METHOD)
    for series, own in by_series(mapped).items():
        runs = claims.retimed(own, lambda record: record.networks)
        latencies, bandwidths = (sorted({key[side] for key in runs}) for side in (0, 1))
        tables.append(Table(
            f"{rule.claim.text}: on other networks ({series.label})",
            ["latency", *(units.quantity(bandwidth, "B/s") for bandwidth in bandwidths)],
            [Row([units.quantity(latency, "s"),
                  *(_cell(rule.findings(runs.get((latency, b), []))) for b in bandwidths)])
             for latency in latencies], folded=True))
    return tables


def section(study: Study, verdicts: Sequence[Verdict]) -> Section:
    title = "Other assumptions"
    tables = [_rates_table(verdicts),
              *(table for rule in claims.rules(study) for table in network_tables(rule))]
    if not any(table.rows for table in tables):
        return missing(title, "case that was simulated with other rates")
    return Section(title, [
        "The paper gives neither its network nor its processors' rates. So each case is simulated "
        "again with other values, and the rule is applied to those times. A verdict is marked "
        "fragile if halving or doubling one rate changes it.", *tables])
