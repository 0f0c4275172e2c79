"""Tables in the paper's layout: a column for each NP."""

from typing import Callable, Iterable, Sequence

from ..data.model import MEASURED, Record, Series
from ..data.samples import time_ratio
from ..data.study import baseline
from ..render import units
from ..render.table import NO_VALUE, Cell, number
from ..views import absent

BASE_RANKS = 2  # Table 1 has no NP=1


def rank_counts(records: Iterable[Record]) -> list[int]:
    return sorted({record.ranks for record in records})


def header(ranks: Iterable[int]) -> list[str]:
    return [f"NP={count}" for count in ranks]


def cells(series: Series, records: Sequence[Record], ranks: Iterable[int], cores: int,
          value: Callable[[Record], Cell]) -> list[Cell]:
    """One series' row. `records` are those on one instance."""
    own = {record.ranks: record for record in records if record.series == series}
    row = []
    for count in ranks:
        record = own.get(count)
        if record and record.ok:
            row.append(value(record))
        elif record or series.mode == MEASURED and series.backend != "bq-serial":
            row.append(absent(record, series, count, cores))
        else:
            row.append(NO_VALUE)
    return row


def speedup_cell(records: Sequence[Record], base_ranks: int) -> Callable[[Record], Cell]:
    def cell(record: Record) -> Cell:
        base = baseline(records, record.series, base_ranks)
        return number(time_ratio(base, record) if base else None, "{:.2f}".format)

    return cell


def time_cell(record: Record) -> Cell:
    return number(record.time, units.seconds)
