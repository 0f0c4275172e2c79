"""Table 1: the three-stage problem, in the paper's layout and beside its figures."""

from dataclasses import replace
from typing import Callable, Sequence

from ..data.model import MEASURED, Record, Series
from ..data.samples import METHOD, PAIRING
from ..data.study import Study, by_series
from ..render import units
from ..render.chart import BOUND, GUIDE, PAPER, Chart, Line, Panel, Point, ranks_axis, speedup_axis
from ..render.output import CSV_MARK, marked
from ..render.page import Section, missing
from ..render.table import Cell, Row, Table, as_csv, as_latex, as_markdown, number, whole
from ..views import flag, legend_notes, reason_notes, series_row, speedup_lines, verification
from . import closest, grid, host_check
from .grid import BASE_RANKS

PAPER_ROWS = "the paper, published"


def _series(study: Study) -> list[Series]:
    """Those that ran at all, and always the paper's method on this machine."""
    ran = by_series(record for record in study.table1 if record.status != "skipped")
    machine = min((record.series.machine for record in study.table1), default="")
    own = Series("bq-mpi", MEASURED, machine=machine)
    return sorted({own, *ran}, key=lambda s: (s.machine, s.precedence, s.backend, s.order))


def _seconds(time: float) -> str:
    return f"{time:.2f}" if time >= 1 else units.digits(time)


def _ranks(study: Study) -> list[int]:
    return sorted({*study.paper.table1_ranks,
                   *(r.ranks for r in study.table1 if r.status != "skipped")})


def _whole_tables(study: Study, ranks: Sequence[int], style: Callable[[float], str],
                  values: Callable[[dict[int, float]], dict[int, float]] = dict) -> list[Row]:
    """The paper's rows, and those of the grid's closest run."""
    tables = [(PAPER_ROWS, study.paper.table1, "")] + [
        (f"{name}: {run.label}", run.times, flag(run.series))
        for name, run in closest.headline(study).items() if study.named("table1-grid")]
    return [Row([whole(k), *(number(values(row).get(count), style) for count in ranks)], name, mode)
            for name, table, mode in tables for k, row in table.items()]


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
    rows = _whole_tables(study, ranks, _seconds)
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
    rows = _whole_tables(study, ranks, "{:.2f}".format, closest.speedups)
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


def headline(study: Study) -> Table:
    """For the terminal."""
    tables = {"the paper": study.paper.table1} | {
        name: run.times for name, run in closest.headline(study).items()}
    base, *ranks = study.paper.table1_ranks
    return Table(f"Table 1: seconds at NP={base}, and speed-ups over that",
                 ["", "k", "seconds", *grid.header(ranks)],
                 [Row([name, whole(k), number(row[base], _seconds),
                       *(number(row[base] / row[n], "{:.2f}".format) for n in ranks)])
                  for name, table in tables.items() for k, row in table.items() if study.table1],
                 [f"{name}: {run.label}" for name, run in closest.headline(study).items()])


def chart(study: Study) -> Chart:
    def points(row: dict[int, float]) -> list[Point]:
        return [Point(*point) for point in closest.speedups(row).items()]

    ranks, runs = study.paper.table1_ranks, closest.headline(study)
    lines = {}
    for k, row in study.paper.table1.items():
        own = [r for r in study.table1_row(k)
               if not runs or (r.series.backend, r.series.mode) == ("bq-mpi", MEASURED)]
        lines[k] = [Line("the paper", PAPER, PAPER, points(row)),
                    *(Line(f"{name} (split {run.series.split})", hue, run.series.mode,
                           points(run.times[k]))
                      for (name, run), hue in zip(runs.items(), ("inner", "balanced"))),
                    *(line for line in speedup_lines(own, BASE_RANKS, ranks[-1])
                      if line.basis != BOUND)]
    scale = speedup_axis(BASE_RANKS, 1.08 * max(p.y for own in lines.values() for line in own
                                                for p in line.points if line.basis != GUIDE))
    return Chart("The paper's Table 1 and ours",
                 [Panel(f"{study.paper.table1_kk} problems of {k} scenarios",
                        ranks_axis(ranks, log=False), scale, own) for k, own in lines.items()],
                 "The closest run was chosen by comparison with the table." if runs else "")


def section(study: Study) -> Section:
    title = "Table 1: three stages"
    if not study.table1 and not closest.runs(study):
        return missing(title, "record on Table 1's instances")
    return Section(title, [
        f"The paper's times are from {study.paper.machine}. It states neither the network, nor "
        "the speed of its BLAS, nor how it divided the processes, so the real MPI code was "
        "simulated on a grid of these. A close run shows what could have given the table, not "
        "what did.", closest.error_map(study), *host_check.misses(study, study.table1),
        replace(times(study), folded=True), replace(speedups(study), folded=True)])
