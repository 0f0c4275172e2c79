"""A table and a figure for any sweep that is not one of the shipped experiments."""

from statistics import median
from typing import Sequence

from .compare import accuracy, growth, hardware, ranking, solves
from .data.model import Record
from .data.samples import METHOD, SPREAD
from .data.study import PLAIN, Study, grouped
from .render.chart import Chart
from .render.output import CSV_MARK
from .render.page import Section, as_html
from .render.table import Row, Table, as_csv, number
from .setting import machine_section, overview, platform_section

MOST_PANELS = 12


def _dimension(records: Sequence[Record]) -> growth.Dimension:
    """The one that the sweep has most values of."""
    ran = [record for record in records if record.status != "skipped"]
    return max((growth.RANKS, growth.BLOCK, growth.SCENARIOS, growth.DENSITY, growth.LINKS),
               key=lambda dimension: len({dimension.position(r) for r in ran} - {0}))


def chart(study: Study) -> Chart:
    records = study.named(PLAIN)
    dimension = _dimension(records)
    parts = growth.facets(records, dimension)
    # Instances without the dimension, such as folders among random ones, get panels of their own.
    others = growth.facets([r for r in records if not dimension.position(r)], growth.RANKS)
    panels = [*(growth.time_panel(name, own, dimension) for name, own in parts.items()),
              *(growth.time_panel(name, own, growth.RANKS) for name, own in others.items())]
    cut = [f"The first {MOST_PANELS} of {len(panels)} panels; the table has every case."]
    return Chart(f"Time against {dimension.name}", panels[:MOST_PANELS],
                 " ".join([METHOD, SPREAD, *cut * (len(panels) > MOST_PANELS)]),
                 columns=2 if len(panels) == 4 else 3,
                 panel_height=3.4 if len(panels) < 3 else 2.7)


def table(study: Study) -> Table:
    return ranking.ranked_table("The sweep", study.named(PLAIN))


def csv(study: Study) -> str:
    """A row for each case, with each field in a column of its own."""
    def row(record: Record) -> Row:
        series, instance = record.series, record.instance
        phases = (record.factorize, record.solve, record.total)
        values = [*(median(samples) if record.ok and samples else None for samples in phases),
                  record.peak_rss_bytes, record.backward_error]
        return Row(["median", series.backend, str(record.ranks), series.split, series.mode,
                    series.platform, series.machine, instance.label, str(instance.scenarios or ""),
                    record.status, *(number(value, str) for value in values)])

    return as_csv([CSV_MARK, "backend", "ranks", "split", "mode", "platform", "machine", "instance",
                   "scenarios", "status", "factorize_seconds", "solve_seconds", "total_seconds",
                   "peak_rss_bytes", "backward_error"], [row(r) for r in study.named(PLAIN)])


def section(study: Study) -> Section:
    records = study.named(PLAIN)
    sizes = growth.facets([r for r in records if not r.instance.weak], growth.SCENARIOS)
    fixed = {name: own for name, own in sizes.items()
             if len(grouped(own, lambda r: (r.instance.block, r.instance.design_label))) == 1}
    return Section("The sweep", [chart(study), table(study), growth.growth_table(fixed),
                                 hardware.table(records)])


def html(study: Study, further: Sequence[Section]) -> str:
    """The report for results that hold nothing of `reproduce` or `compare`."""
    sections = list(further)
    if study.accuracy:
        sections.append(accuracy.section(study))
    if study.solves:
        sections.append(solves.section(study.solves))
    if study.platforms:
        sections.append(platform_section(study))
    return as_html("bqbench results", overview(study), [*sections, machine_section(study)])
