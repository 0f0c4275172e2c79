"""Fig. 1: time and speed-up of the two-stage problem against NP."""

from dataclasses import replace

from ..balance import BOUND_METHOD, efficiency_bound
from ..data.model import GESCHER, OVERSUBSCRIBED, Record
from ..data.samples import METHOD, PAIRING, SPREAD, efficiency
from ..data.study import Study, baseline, by_series, verified
from ..render import units
from ..render.chart import (TIME, Chart, Panel, Point, guide, ranks_axis, share_axis,
                            speedup_axis)
from ..render.page import Section, missing
from ..render.table import Row, Table, number
from ..views import legend_notes, reason_notes, series_row, speedup_lines, time_lines, verification
from . import grid, host_check
from .claims import LINEAR_EFFICIENCY


def _drawn(study: Study) -> list[Record]:
    """The paper's method, measured and on its own cluster; or else whatever there is."""
    timed = verified(study.fig1)
    return [r for r in timed if r.series.backend == "bq-mpi"
            and r.series.platform in ("", *GESCHER)] or timed


def chart(study: Study) -> Chart:
    records, paper = _drawn(study), study.paper
    ranks = grid.rank_counts(records) or [1]
    # One base for all, so that one ideal line serves: the least NP of a parallel series.
    base = min((own[0].ranks for own in by_series(records).values()
                if len(own) > 1 and own[0].series.mode != OVERSUBSCRIBED), default=ranks[0])
    speedups = speedup_lines(records, base, ranks[-1])
    shares = [replace(line, points=[Point(p.x, p.y * base / p.x) for p in line.points])
              for line in speedups]
    limit = guide("", (base, LINEAR_EFFICIENCY), (ranks[-1], LINEAR_EFFICIENCY))
    axis = ranks_axis([n for n in ranks if n % 4 == 0 or len(ranks) < 9], log=False)
    block = "×".join(map(str, paper.fig1_block))
    return Chart(
        f"Fig. 1: the two-stage problem with k={paper.fig1_k} blocks of {block}",
        [Panel("Time", axis, TIME, time_lines(records)),
         Panel("Speed-up", axis, speedup_axis(base), speedups),
         Panel(f"Efficiency, and the rule's {LINEAR_EFFICIENCY:.0%}", axis,
               share_axis("speed-up over the ideal"), [*shares, limit])],
        f"{METHOD} {SPREAD} {BOUND_METHOD}")


def _times(study: Study) -> Table:
    records = study.fig1
    ranks = grid.rank_counts(records)
    rows = [series_row(series, [name, *grid.cells(series, records, ranks, study.cores(series), of)])
            for series in by_series(records) for name, of in
            (("time", grid.time_cell), ("speed-up", grid.speedup_cell(records, ranks[0])))]
    return Table("Every time on Fig. 1's problem", ["", *grid.header(ranks)], rows,
                 [verification(records), PAIRING, *legend_notes(records), *reason_notes(records)],
                 folded=True)


def efficiencies(study: Study) -> Table:
    records = _drawn(study)
    ranks = [n for n in grid.rank_counts(records) if 1 < n <= 16]
    rows, bounds = [], []

    def row(label: str, shares: dict[int, float | None]) -> Row:
        return Row([label, *(number(shares.get(n), lambda x: f"{100 * x:.0f}") for n in ranks)])

    for series, own in by_series(records).items():
        if base := baseline(records, series, 1):
            rows.append(row(series.label, {r.ranks: efficiency(base, r) for r in own}))
            if {record.ranks for record in own} >= set(ranks):
                bounds = [row("load-balance bound",
                              {r.ranks: efficiency_bound(base, r) for r in own})]
    return Table("Fig. 1: efficiency in percent", ["NP", *map(units.tick, ranks)],
                 rows + bounds if ranks else [])


def section(study: Study) -> Section:
    title = "Fig. 1: two stages"
    if not study.fig1:
        return missing(title, "record on Fig. 1's instance")
    return Section(title, [
        "bq-mpi is the paper's method on LAPACK. gescher is our model of the paper's cluster with "
        "a slow network, and gescher-myrinet with a fast one. Our copy of the paper lacks the "
        "points of its Fig. 1, so none are drawn.", chart(study), efficiencies(study),
        *host_check.misses(study, study.fig1), _times(study)])
