"""Where the time goes as NP grows."""

from typing import Sequence

from ..data.model import PHASES, Record
from ..data.study import Study, by_series, verified
from ..render import units
from ..render.chart import Axis, Bar, Chart, Panel, share_axis
from ..render.page import Section, missing
from ..render.table import Table, number, whole
from ..views import series_row

MOST_BARS = 7  # of a series; beyond that, only powers of two are drawn


def _bars(records: Sequence[Record]) -> list[Bar]:
    return [Bar("\n".join(filter(None, (series.method, series.mode, series.platform,
                                        series.machine))),
                str(record.ranks), series.mode, {p: record.phase_share(p) for p in PHASES})
            for series, own in by_series(records).items() if len(own) > 1 for record in own
            if len(own) <= MOST_BARS or record.ranks.bit_count() == 1]


def _table(name: str, records: Sequence[Record]) -> Table:
    rows = [series_row(series, [whole(r.ranks), *(number(t, units.seconds) for t in r.breakdown)])
            for series, own in by_series(records).items() for r in own]
    return Table(f"The times on {name}", ["NP", *PHASES], rows, folded=True)


def section(study: Study) -> Section:
    title = "Where the time goes"
    problems = {name: own for name, records in study.paper_problems.items()
                if (own := [record for record in verified(records) if record.breakdown])}
    if not problems:
        return missing(title, "breakdown of the time on the paper's instances")
    panels = [Panel(name, Axis(""), share_axis("share of the time"), bars=bars)
              for name, records in problems.items() if (bars := _bars(records))]
    chart = Chart("Shares of factorize plus solve, by NP", panels,
                  "The number under a bar is NP. Hatched bars are simulated.", 1, 2.1)
    return Section(title, [
        "Compute is work on the nodes below the root, each counted once. Communication is "
        "messages, and waiting for them, so it includes uneven load. Coordination is the serial "
        "step: the root, and what ranks repeat when they share a node. Each is a mean over ranks.",
        *([chart] if panels else []), *(_table(name, own) for name, own in problems.items())])
