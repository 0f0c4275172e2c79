"""Fig. 1: time and speed-up of the two-stage problem against NP."""

from typing import Sequence

from ..balance import BOUND_METHOD
from ..data.model import MEASURED, OVERSUBSCRIBED, Record
from ..data.samples import METHOD, PAIRING, SPREAD
from ..data.study import Study, by_series, verified
from ..render import units
from ..render.chart import TIME, Chart, Line, Panel, ranks_axis, speedup_axis
from ..render.page import Section, missing
from ..render.table import Table, number, whole
from ..views import legend_notes, reason_notes, series_row, speedup_lines, time_lines, verification
from . import grid

MOST_QUOTED = 4


def _measured_speedups(lines: Sequence[Line]) -> str:
    """In figures, because at a few ranks all lines lie on the ideal and hide one another."""
    return "\n".join([f"{line.label[:44]}: {line.points[-1].y:.2f}× at NP={line.points[-1].x:g}"
                      for line in lines if line.basis == MEASURED][:MOST_QUOTED])


def chart(study: Study, only: Sequence[Record] = ()) -> Chart:
    records, paper = only or study.fig1, study.paper
    timed = verified(records)
    ranks = grid.rank_counts(timed) or [1]
    # One base for all, so that one ideal line serves: the least NP of a parallel series.
    parallel = [own[0].ranks for own in by_series(timed).values()
                if len(own) > 1 and own[0].series.mode != OVERSUBSCRIBED]
    base = min(parallel, default=ranks[0])
    speedups = speedup_lines(records, base, ranks[-1])
    hosts = "; ".join(dict.fromkeys(
        ": ".join(filter(None, (r.series.machine, r.context.machine.cpu))) for r in records))
    block = "×".join(map(str, paper.fig1_block))
    return Chart(
        f"Fig. 1: the two-stage problem with k={paper.fig1_k} blocks of {block}",
        [Panel("Time", ranks_axis(ranks), TIME, time_lines(records)),
         Panel("Speed-up", ranks_axis(ranks), speedup_axis(base), speedups,
               note=_measured_speedups(speedups))],
        " ".join(filter(None, [METHOD, SPREAD, BOUND_METHOD, hosts and f"Host: {hosts}."])),
        panel_height=3.5)


def table(study: Study) -> Table:
    records = study.fig1
    ranks = grid.rank_counts(records)
    rows = []
    for series, own in by_series(records).items():
        cores = study.cores(series)
        rows.append(series_row(series, [
            "time", *grid.cells(series, records, ranks, cores, grid.time_cell)]))
        if any(record.ranks > ranks[0] for record in verified(own)):
            speedups = grid.speedup_cell(records, ranks[0])
            rows.append(series_row(series, [
                "speed-up", *grid.cells(series, records, ranks, cores, speedups)]))
    return Table("The points of Fig. 1", ["", *grid.header(ranks)], rows,
                 [verification(records), PAIRING, *legend_notes(records), *reason_notes(records)],
                 folded=True)


def _against_the_bound(study: Study) -> Table:
    rows = [series_row(series, [
        whole(r.ranks), number(r.busiest, units.seconds), number(r.time, units.seconds),
        number(max(0.0, r.time / r.busiest - 1), units.percent),
        number(r.received_bytes, units.size)])
        for series, own in by_series(verified(study.fig1)).items() for r in own
        if r.busiest and r.ranks > 1]
    return Table("Fig. 1 against the load-balance bound",
                 ["NP", "busiest rank's work", "time", "messages add", "most received"], rows,
                 ["The messages are three reductions over all ranks: of the root's triangle, of "
                  "one number that tells of a breakdown, and in the solve of the root's vector."],
                 folded=True)


def section(study: Study) -> Section:
    title = "Fig. 1: two stages"
    if not study.fig1:
        return missing(title, "record on Fig. 1's instance")
    return Section(title, [
        "bq-serial and bq-mpi are the paper's method on LAPACK; bq-simd is the same factorization "
        "with vectorized kernels. Our copy of the paper lacks the points of its Fig. 1, so none "
        "are drawn.", chart(study), table(study), _against_the_bound(study)])
