"""The report's first screen, and the same for the terminal."""

from dataclasses import replace
from typing import Sequence

from ..balance import speedup_bound
from ..data.model import MEASURED, OVERSUBSCRIBED, PAPER_METHOD, Record, Series
from ..data.samples import time_ratio
from ..data.study import Study, by_series, verified
from ..render import units
from ..render.chart import Chart
from ..render.page import Block, SideBySide
from ..render.table import NO_VALUE, Cell, Row, Table, as_text, number, whole, wrapped
from ..setting import overview
from ..verdict import GESCHER, Verdict, summary_table, summary_text
from ..views import flag, reason_notes, verification
from . import distance, fig1, grid, host_check


def _fig1_records(study: Study) -> list[Record]:
    """The paper's method, measured and on its own cluster; or else whatever there is."""
    timed = verified(study.fig1)
    return [r for r in timed if r.series.backend == "bq-mpi"
            and (r.series.mode == MEASURED or r.series.platform in GESCHER)] or timed


def _fig1_chart(study: Study) -> Chart:
    chart = fig1.chart(study, _fig1_records(study))
    return replace(chart, caption="", width=5.9, panel_height=2.2,
                   panels=[replace(panel, note="") for panel in chart.panels])


def _fig1_table(study: Study) -> Table:
    records = _fig1_records(study)
    ranks = grid.rank_counts(records)
    rows, bounds = [], {}
    for series, own in by_series(records).items():
        found = {record.ranks: record for record in own}
        rows.append(Row([series.label, number(own[0].time, units.seconds),
                         *(number(time_ratio(own[0], found[n]) if n in found else None,
                                  "{:.2f}".format) for n in ranks[1:])]))
        if len(own) == len(ranks) > 1:
            bounds = {n: speedup_bound(own[0], found[n]) for n in ranks[1:]}
    if bounds:
        rows.append(Row(["load-balance bound", "",
                         *(number(bound, "{:.2f}".format) for bound in bounds.values())]))
    return Table("Fig. 1: the time on the fewest ranks, and speed-ups over it",
                 ["", *grid.header(ranks)], rows)


def _our_table(study: Study) -> tuple[Series, distance.Cells] | None:
    """The paper's method with most cells: measured, or else on the paper's cluster."""
    ranked = sorted(distance.our_tables(study).items(), key=lambda one: (
        one[0].mode == OVERSUBSCRIBED, one[0].backend not in PAPER_METHOD, -len(one[1]),
        one[0].mode != MEASURED, one[0].platform not in GESCHER))
    return ranked[0] if ranked else None


def _table1(study: Study, title: str, cells: distance.Cells, scale: float, mode: str = "") -> Table:
    speedups = distance.speedups(cells)

    def cell(key: tuple[int, int]) -> Cell:
        if key not in cells:
            return NO_VALUE
        time = f"{cells[key]:.2f}" if scale == 1 else units.digits(cells[key] * scale)
        return Cell(time + (f" ({speedups[key]:.1f}×)" if key in speedups else ""), cells[key])

    ranks = sorted({count for _, count in distance.published(study)})
    return Table(title, ["k", *grid.header(ranks)],
                 [Row([whole(k), *(cell((k, count)) for count in ranks)], flag=mode)
                  for k in study.paper.table1])


def _tables1(study: Study) -> tuple[list[Table], list[str]]:
    """The paper's and ours, and how far apart they are."""
    if not (ours := _our_table(study)):
        return [], []
    (series, cells), paper = ours, distance.published(study)
    return ([_table1(study, "The paper's Table 1: seconds (speed-up)", paper, 1),
             _table1(study, f"Ours: milliseconds; {series.label}", cells, 1e3, flag(series))],
            [distance.between(paper, cells).text])


def _failures(study: Study) -> list[str]:
    return reason_notes(r for r in study.records if r.status == "failed" and not r.is_finding)


def blocks(study: Study, verdicts: Sequence[Verdict]) -> list[Block]:
    tables, gap = _tables1(study)
    charts = [_fig1_chart(study)] if _fig1_records(study) else []
    return [SideBySide([*charts, summary_table(verdicts)]), SideBySide(tables), *gap,
            host_check.summary(study),
            f"These are the experiments of {study.paper.citation}, run again by bqbench.",
            *overview(study), *_failures(study)]


def text(study: Study, verdicts: Sequence[Verdict]) -> str:
    tables, gap = _tables1(study)
    notes = [*gap, verification(study.records), *_failures(study)]
    if any(record.platform for record in study.records):
        notes.append(host_check.summary(study).text)
    return "\n".join([*(as_text(table) for table in (_fig1_table(study), *tables) if table.rows),
                      summary_text(verdicts), "".join(wrapped(note) + "\n" for note in notes)])
