"""Beyond the paper: weak scaling, and a thousand ranks."""

import math
from typing import Sequence

from ..balance import BOUND_METHOD, efficiency_bound
from ..data.model import PHASES, Record, joined
from ..data.samples import SPREAD, efficiency, time_ratio
from ..data.study import Study, by_instance, by_series, grouped, verified
from ..render import units
from ..render.chart import MEMORY, TIME, Axis, Chart, Panel, Point, guide, ranks_axis, share_axis
from ..render.page import Block, Callout, Section, missing
from ..render.table import Row, Table, number, whole
from ..views import flag, ratio_point, reason_notes, series_line, series_row, time_lines
from . import grid

# Growth as NP^1 is proportional; a reduction tree grows as log NP, well below this.
TRAFFIC_EXPONENT = 0.5


def _load(record: Record) -> str:
    """What each rank holds, which weak scaling keeps fixed."""
    instance = record.instance
    return joined(f"{units.tick(instance.scenarios / record.ranks)} scenarios a rank",
                  instance.block_label, f"{instance.stages} stages", instance.seed_label)


def weak_section(study: Study) -> Section:
    title = "Weak scaling"
    blocks: list[Block] = []
    rows = []
    for load, records in grouped(verified(study.weak), _load).items():
        ranks = grid.rank_counts(records)
        lines = []
        for series, own in by_series(records).items():
            if len(own) > 1:
                lines.append(series_line(series, [ratio_point(own[0], r) for r in own]))
            rows += [Row([whole(r.ranks), whole(r.instance.scenarios),
                          number(r.time, units.seconds),
                          number(time_ratio(own[0], r), units.percent)],
                         f"{series.label}; {load}", flag(series)) for r in own]
        ideal = guide("ideal", (ranks[0], 1), (ranks[-1], 1))
        blocks.append(Chart(f"Weak scaling with {load}", [
            Panel("Time", ranks_axis(ranks), TIME, time_lines(records)),
            Panel("Efficiency", ranks_axis(ranks), share_axis("time at the least NP / time"),
                  [*lines, ideal])], SPREAD))
    if not blocks:
        return missing(title, "verified case of weak scaling")
    return Section(title, [
        "The tree grows in proportion to NP, so the ideal time stays the same.", *blocks,
        Table("The times", ["NP", "scenarios", "time", "efficiency"], rows,
              reason_notes(study.weak), folded=True)])


def traffic_answer(records: Sequence[Record]) -> str:
    """Of one series on one instance, in the order of NP."""
    last = records[-1]
    text = (f"{last.series.label}: {units.counted(last.ranks, 'rank')} solved "
            f"{units.counted(last.instance.scenarios, 'scenario')} in {units.seconds(last.time)}")
    if last.backward_error is not None:
        text += f", with a backward error of {units.exponent(last.backward_error)}"
    received = {r.ranks: r.received_bytes for r in records if r.received_bytes}
    if not received:
        return text + ". The bytes received were not recorded."
    low, high = min(received), max(received)
    text += f". At NP={high} no rank received more than {units.size(received[high])}"
    if low == high:
        return text + "; one NP cannot show how that grows."
    growth = received[high] / received[low]
    bounded = math.log(growth) < TRAFFIC_EXPONENT * math.log(high / low)
    return (f"{text}: {units.times(growth)} as much as at NP={low}, on {units.tick(high / low)}× "
            "the ranks. So traffic " + ("does not grow in proportion to NP." if bounded
                                        else "grows as fast as the square root of NP, or faster."))


def scale_section(study: Study) -> Section:
    title = "Many ranks"
    blocks: list[Block] = []
    for instance, records in by_instance(verified(study.named("scale"))).items():
        rows, traffic = [], []
        for series, own in by_series(records).items():
            blocks.append(Callout(traffic_answer(own)))
            traffic.append(series_line(series, [Point(r.ranks, r.received_bytes)
                                                for r in own if r.received_bytes]))
            rows += [series_row(series, [
                whole(r.ranks), number(r.time, units.seconds),
                number(efficiency(own[0], r), units.percent),
                number(efficiency_bound(own[0], r), units.percent),
                *(number(r.phase_share(p) if r.breakdown else None, units.percent) for p in PHASES),
                number(r.received_bytes, units.size), number(r.backward_error, units.exponent)])
                for r in own]
        ranks = grid.rank_counts(records)
        if len(ranks) > 1 and traffic[0].points:
            first = traffic[0].points[0]
            slope = guide("in proportion to NP", (first.x, first.y),
                          (ranks[-1], first.y * ranks[-1] / first.x))
            received = Axis("bytes in one factorize + solve", MEMORY.style)
            blocks.append(Chart(f"Strong scaling on {instance.label}", [
                Panel("Time", ranks_axis(ranks), TIME, time_lines(records)),
                Panel("The most that one rank received", ranks_axis(ranks), received,
                      [*traffic, slope])], SPREAD, panel_height=2.4))
        blocks.append(Table(instance.label, ["NP", "time", "efficiency", "its bound", *PHASES,
                                             "most received", "backward error"], rows,
                            [f"Efficiency is over the least NP shown. {BOUND_METHOD}"]))
    notes = [Callout(note, "warning") for note in reason_notes(study.named("scale"))]
    return Section(title, [*blocks, *notes]) if blocks or notes else missing(
        title, "case of the scale experiment, which reproduce --quick leaves out")
