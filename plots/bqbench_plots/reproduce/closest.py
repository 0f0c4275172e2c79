"""Which of our runs comes closest to the paper's Table 1, and how close."""

from dataclasses import dataclass
from statistics import geometric_mean, mean
from typing import Collection, Sequence

from ..data.model import OVERSUBSCRIBED, PAPER_METHOD, Record, Series, joined
from ..data.paper import Paper
from ..data.study import Study, by_series, grouped, verified
from ..render import units
from ..render.table import NO_VALUE, Cell, Row, Table
from ..verdict import Finding, Verdict
from .claims import retimed
from .grid import BASE_RANKS

MOST_ERROR, MOST_FACTOR = 0.20, 2.0
SPLITS = {"inner": "all processes share every two-stage problem",
          "outer": "each two-stage problem goes to one process",
          "balanced": "every process gets equal work"}

Times = dict[int, dict[int, float]]  # seconds by k, then by NP


def speedups(row: dict[int, float]) -> dict[int, float]:
    return {ranks: row[BASE_RANKS] / seconds for ranks, seconds in row.items()}


@dataclass(frozen=True)
class Run:
    """A whole Table 1 of ours."""

    series: Series
    flop_rate: float  # zero unless it was charged by one
    times: Times
    paper: Paper

    @property
    def cluster(self) -> str:
        return joined(self.series.basis, units.quantity(self.flop_rate, "flop/s")
                      if self.flop_rate else "")

    @property
    def label(self) -> str:
        return f"split {self.series.split}, {self.cluster}"

    def error(self, rows: Collection[int] = ()) -> float:
        """The mean relative error of the speed-ups in those rows, or in all."""
        return mean(abs(speedups(self.times[k])[ranks] / theirs - 1)
                    for k in rows or self.times
                    for ranks, theirs in speedups(self.paper.table1[k]).items()
                    if ranks != BASE_RANKS)

    @property
    def factors(self) -> list[float]:
        """The paper's time over ours, in each cell."""
        return [self.paper.table1[k][ranks] / seconds
                for k, row in self.times.items() for ranks, seconds in row.items()]


def _runs(records: Sequence[Record], paper: Paper, other_rates: bool) -> list[Run]:
    """Of one series; none unless it has every cell."""
    found = {(r.instance.fanout[-1], r.ranks): r for r in records}
    cells = [(k, ranks) for k in paper.table1 for ranks in paper.table1_ranks]
    if not found.keys() >= set(cells):
        return []
    own = [found[cell] for cell in cells]
    rate = next((p.value for p in (own[0].platform.parameters if own[0].platform else ())
                 if p.name == "flop rate"), 0)
    variants = {factor: varied for (name, factor), varied in retimed(
        own, lambda record: record.variations).items() if name == "flop rate" and other_rates}
    return [Run(own[0].series, rate * factor,
                {k: {r.ranks: r.time for r in row}
                 for k, row in grouped(varied, lambda r: r.instance.fanout[-1]).items()}, paper)
            for factor, varied in sorted({**variants, 1.0: own}.items())]


def runs(study: Study) -> list[Run]:
    """The grid's, or without one the plain tables."""
    grid = study.named("table1-grid")
    usable = (r for r in verified(grid or study.table1)
              if r.series.backend in PAPER_METHOD and r.series.mode != OVERSUBSCRIBED)
    return [run for own in by_series(usable).values()
            for run in _runs(own, study.paper, bool(grid))]


def closest(among: Sequence[Run], rows: Collection[int] = ()) -> Run:
    return min(among, key=lambda run: run.error(rows))


def headline(study: Study) -> dict[str, Run]:
    """The closest run, and the balanced split on the same cluster, by what they stand for."""
    if not (among := runs(study)):
        return {}
    best = closest(among)
    return {"our closest run": best} | {
        "what BQ can do": run for run in among
        if run is not best and (run.cluster, run.series.split) == (best.cluster, "balanced")}


def error_map(study: Study) -> Table:
    among = runs(study)
    clusters = grouped(among, lambda run: run.cluster)

    def cell(run: Run | None) -> Cell:
        if run is None:
            return NO_VALUE
        return Cell(units.percent(run.error()), run.error(), hue="balanced",
                    detail="closest" if run is closest(among) else "",
                    shade=0.55 * max(0.0, 1 - run.error())**2)

    splits = sorted({run.series.split for run in among},
                    key=lambda name: (name != "inner", name == "balanced", name.zfill(9)))
    return Table("The mean error of the 12 speed-ups, for every run that was tried",
                 ["split", *(name.removeprefix("simulated on ") for name in clusters)],
                 [Row([split, *(cell(next((run for run in own if run.series.split == split), None))
                                for own in clusters.values())]) for split in splits],
                 ["Darker is closer. A split divides the processes between the paper's two levels "
                  "of parallelism. " + "".join(f"With {name}, {text}. "
                                               for name, text in SPLITS.items())
                  + "A number makes so many groups, each of which works like inner."])


def verdicts(study: Study) -> list[Verdict]:
    among, rows = runs(study), study.paper.table1.keys()
    held_out = {k: closest(among, rows - {k}) for k in rows} if among else {}
    shape = [Finding(run.series, run.error([k]) <= MOST_ERROR,
                     f"k={k} held out: the other rows choose {run.label}, which misses this row "
                     f"by {run.error([k]):.1%}", f"{run.error([k]):.0%}")
             for k, run in held_out.items()]
    best = [closest(among)] if among else []
    times = [Finding(run.series, all(1 / MOST_FACTOR <= f <= MOST_FACTOR for f in run.factors),
                     f"the paper's times are {units.between(run.factors, units.times)} these",
                     units.times(geometric_mean(run.factors))) for run in best]

    def explain_shape() -> str:
        split = best[0].series.split
        how = SPLITS.get(split, f"the processes form {split} groups")
        return (f"The paper does not say how it split the work, so we tried {len(among)} runs. The "
                f"closest, in which {how}, is off by {best[0].error():.0%} on average. Chosen on "
                "two of the sizes, a run misses the third by "
                f"{units.listed(f.number for f in shape)}.")

    return [
        Verdict(study.paper.claims["shape"],
                "For each row, the run that is closest on the other two rows has a mean error of "
                f"at most {MOST_ERROR:.0%} in that row's speed-ups over NP={BASE_RANKS}.",
                shape, shape, explain_shape, caveat="chosen run"),
        Verdict(study.paper.claims["times"],
                f"Every time of the closest run is within {MOST_FACTOR:g}× of the paper's.",
                times, times,
                lambda: f"The paper's runs took {times[0].number} as long as that run."
                + " Nothing that it states explains the gap." * (not times[0].holds))]
