"""For which networks each simulated verdict holds, since Gescher's is unknown."""

from dataclasses import replace
from itertools import groupby
from typing import Iterable, Sequence

from ..data.model import PAPER_METHOD, SIMULATED, Network, Record
from ..data.study import Study, by_series, grouped, verified
from ..render import units
from ..render.page import Block, Callout, Section, SideBySide, missing
from ..render.table import Cell, Row, Table
from ..verdict import GESCHER
from . import claims

MARKS = {True: ("✓", "good"), False: ("✗", "bad"), None: ("?", "absent")}

Map = dict[tuple[float, float], claims.Result]  # by latency and bandwidth


def _on(record: Record, network: Network) -> Record:
    compute, _, coordination = record.breakdown
    return replace(record, total=(network.seconds,), rounds=(),
                   breakdown=(compute, network.communication, coordination))


def _mapped(rule: claims.Rule) -> list[Record]:
    """The paper's method on one platform: a model of Gescher, if any was timed on many networks."""
    series = by_series(r for r in verified(rule.records)
                       if r.networks and r.breakdown and r.series.backend in PAPER_METHOD)
    return min(series.values(), key=lambda own: own[0].series.platform not in GESCHER, default=[])


def verdict_map(rule: claims.Rule) -> Map:
    """The rule itself, applied to the times on each network."""
    runs = grouped(((record, network) for record in _mapped(rule) for network in record.networks),
                   lambda run: (run[1].latency, run[1].bandwidth))
    return {key: rule.test([_on(*run) for run in runs[key]]) for key in sorted(runs)}


def _stretches(values: Sequence[float], chosen: Iterable[float], unit: str) -> str:
    """Such as "11 MB/s to 230 MB/s", for each run of neighbours among the values."""
    runs = [list(run) for inside, run in groupby(values, set(chosen).__contains__) if inside]
    return " or ".join(" to ".join(dict.fromkeys(units.quantity(end, unit)
                                                 for end in (run[0], run[-1]))) for run in runs)


def _axes(found: Map) -> tuple[list[float], list[float]]:
    return sorted({latency for latency, _ in found}), sorted({bandwidth for _, bandwidth in found})


def where_it_holds(found: Map) -> str:
    holding = [key for key, (holds, _, _) in found.items() if holds]
    close = sum(holds is None for holds, _, _ in found.values())
    undecided = f" On {close} it is undecided." if close else ""
    if len(holding) in (0, len(found)):
        return f"It holds on {'all' if holding else 'none'} of these networks.{undecided}"
    latencies, bandwidths = _axes(found)
    rows = grouped({latency for latency, _ in holding},
                   lambda latency: tuple(b for a, b in holding if a == latency))
    parts = [f"{_stretches(latencies, own, 's')} with {_stretches(bandwidths, fast, 'B/s')}"
             for fast, own in sorted(rows.items(), key=lambda row: min(row[1]))]
    return f"It holds at {', and at '.join(parts)}.{undecided}"


def _table(rule: claims.Rule, found: Map) -> Table:
    def cell(latency: float, bandwidth: float) -> Cell:
        holds, _, number = found.get((latency, bandwidth), (None, "", ""))
        return Cell(f"{MARKS[holds][0]} {number}", tone=MARKS[holds][1])

    latencies, bandwidths = _axes(found)
    records = _mapped(rule)
    sizes = ", ".join(f"{size:,}" for size in sorted({r.instance.scenarios for r in records}))
    return Table(rule.claim.text, ["latency", *(units.quantity(b, "B/s") for b in bandwidths)],
                 [Row([units.quantity(latency, "s"), *(cell(latency, b) for b in bandwidths)],
                      flag=SIMULATED) for latency in latencies],
                 [f"The {rule.measure}, with the nodes of {records[0].series.platform}."],
                 lead=f"With {sizes} scenarios. {where_it_holds(found)}")


def _coordination_on_any_network(study: Study) -> list[Block]:
    """Messages only add to the time, so the share is largest when they are free."""
    records = [r for r in claims.largest_problem(study) if r.series.mode == SIMULATED]
    if not records:
        return []
    share = max(coordination / (compute + coordination)
                for compute, _, coordination in (record.breakdown for record in records))
    reach = ("so it holds on any network" if share <= claims.COORDINATION_SHARE
             else "so it holds only where the network is slow enough")
    return [Callout(f"The claim on coordination is decided on {records[0].instance.scenarios:,} "
                    f"scenarios. With free messages its share there would be "
                    f"{units.percent(share)}, {reach}.")]


def section(study: Study) -> Section:
    title = "Verdicts by network"
    tables = [_table(rule, found) for rule in claims.rules(study) if (found := verdict_map(rule))]
    if not tables:
        return missing(title, "case that was simulated on several networks")
    return Section(title, [
        "The paper does not name Gescher's network, so each case is simulated again with these "
        "latencies and bandwidths between the nodes, and the rule is applied to each. ✓ holds, "
        "✗ fails, ? is undecided, as when two times are within 5%.", SideBySide(tables),
        *_coordination_on_any_network(study)])
