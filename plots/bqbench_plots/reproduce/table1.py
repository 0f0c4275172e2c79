"""Table 1: the three-stage problem, in the paper's layout and beside its figures."""

from dataclasses import replace
from typing import Callable, Mapping, Sequence

from ..balance import BOUND_METHOD
from ..data.model import MEASURED, Record, Series
from ..data.samples import METHOD, PAIRING
from ..data.study import Study, by_series
from ..render import units
from ..render.chart import PAPER, Chart, Line, Panel, Point, ranks_axis, speedup_axis
from ..render.output import CSV_MARK, marked
from ..render.page import Section, missing
from ..render.table import Cell, Row, Table, as_csv, as_latex, as_markdown, number, whole
from ..views import legend_notes, reason_notes, series_row, speedup_lines, verification
from . import distance, grid
from .grid import BASE_RANKS

PAPER_ROWS = "the paper, published"


def _series(study: Study) -> list[Series]:
    """Those that ran at all, and always the paper's method on this machine."""
    ran = by_series(record for record in study.table1 if record.status != "skipped")
    machine = min((record.series.machine for record in study.table1), default="")
    own = Series("bq-mpi", MEASURED, machine=machine)
    return sorted({own, *ran}, key=lambda s: (s.machine, s.precedence, s.backend, s.order))


def _paper_ranks(study: Study) -> list[int]:
    return sorted({count for row in study.paper.table1.values() for count in row})


def _ranks(study: Study) -> list[int]:
    return sorted({*_paper_ranks(study), *(r.ranks for r in study.table1 if r.status != "skipped")})


def _rows(study: Study, series_list: Sequence[Series], ranks: Sequence[int],
          value: Callable[[Sequence[Record]], Callable[[Record], Cell]]) -> list[Row]:
    rows = []
    for series in series_list:
        for k in study.paper.table1:
            records = study.table1_row(k)
            cells = grid.cells(series, records, ranks, study.cores(series), value(records))
            rows.append(series_row(series, [whole(k), *cells]))
    return rows


def times(study: Study) -> Table:
    paper, ranks = study.paper, _ranks(study)
    rows = [Row([whole(k), *(number(row.get(count), "{:.2f}".format) for count in ranks)],
                PAPER_ROWS) for k, row in paper.table1.items()]
    rows += _rows(study, _series(study), ranks, lambda _: lambda r: number(r.time, units.digits))
    notes = [METHOD + " The paper states no unit; seconds are presumed.",
             *legend_notes(study.table1), verification(study.table1), *reason_notes(study.table1)]
    if any(cell.text.startswith("needs") for row in rows for cell in row.cells):
        notes.insert(1, "Needs N cores: not measurable on this machine, which has fewer.")
    block = "×".join(map(str, paper.table1_block))
    return Table(f"Table 1: seconds for {paper.table1_kk} two-stage problems of k blocks of "
                 f"{block}, on NP processes", ["k", *grid.header(ranks)], rows, notes)


def speedups(study: Study) -> Table:
    ranks = [count for count in _ranks(study) if count >= BASE_RANKS]
    rows = [Row([whole(k), *(number(row[BASE_RANKS] / row[count] if count in row else None,
                                    "{:.2f}".format) for count in ranks)], PAPER_ROWS)
            for k, row in study.paper.table1.items()]
    parallel = {r.series for r in study.table1 if r.ranks > BASE_RANKS and r.status != "skipped"}
    series = [one for one in _series(study) if one in parallel or one.backend == "bq-mpi"]
    rows += _rows(study, series, ranks, lambda records: grid.speedup_cell(records, BASE_RANKS))
    return Table(f"Table 1: speed-ups over NP={BASE_RANKS}", ["k", *grid.header(ranks)], rows,
                 [f"The ideal is NP/{BASE_RANKS}. {PAIRING}"])


def markdown(study: Study) -> str:
    tables = [as_markdown(table, "source") for table in (times(study), speedups(study))]
    return marked(".md", "\n" + "\n".join([*tables, f"The paper: {study.paper.citation}.\n"]))


def latex(study: Study) -> str:
    # LaTeX numbers the tables itself.
    tables = [as_latex(replace(table, title=table.title.replace("Table 1: s", "S")))
              for table in (times(study), speedups(study))]
    return marked(".tex", f"% The paper: {study.paper.citation}.\n" + "\n".join(tables))


def csv(study: Study) -> str:
    first, second = times(study), speedups(study)
    padding = [""] * (len(first.header) - len(second.header))
    rows = [Row(["seconds", row.group, *row.cells]) for row in first.rows]
    rows += [Row([f"speed-up over NP={BASE_RANKS}", row.group, row.cells[0], *padding,
                  *row.cells[1:]]) for row in second.rows]
    return as_csv([CSV_MARK, "source", *first.header], rows)


def paper_line(values: Mapping[int, float]) -> Line:
    return Line(PAPER_ROWS, PAPER, PAPER, [Point(*point) for point in values.items()])


def _chart(study: Study) -> Chart:
    ranks = [count for count in _ranks(study) if count >= BASE_RANKS]
    panels = []
    for k, row in study.paper.table1.items():
        ours = speedup_lines(study.table1_row(k), BASE_RANKS, ranks[-1])
        published = paper_line({count: row[BASE_RANKS] / time for count, time in row.items()})
        panels.append(Panel(f"k={k}", ranks_axis(ranks), speedup_axis(BASE_RANKS),
                            [published, *ours]))
    return Chart("Table 1 as speed-ups", panels, f"Black is the paper's own table. {BOUND_METHOD}")


def section(study: Study) -> Section:
    title = "Table 1: three stages"
    if not study.table1:
        return missing(title, "record on Table 1's instances")
    return Section(title, [f"The paper's times are from {study.paper.machine}.",
                           distance.table(study), _chart(study), replace(times(study), folded=True),
                           replace(speedups(study), folded=True)])
