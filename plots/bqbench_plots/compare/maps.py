"""Maps of contests over two properties of the problem, as tables of tiles."""

import math
from dataclasses import dataclass, replace
from typing import Callable, Sequence

from ..data.model import MEASURED, Instance, Record, joined
from ..data.study import Study, grouped
from ..render import units
from ..render.table import NO_VALUE, Cell, Row, Table
from .ranking import Contest, contests

AUTO_USUAL, AUTO_WORST = 1.3, 2.0  # what auto aims for, over the fastest


@dataclass(frozen=True)
class Side:
    name: str
    phrase: str  # in a sentence, around its values
    position: Callable[[Instance], float]
    label: Callable[[Instance], str]


SIDES = {
    "links": (
        Side("scenarios", "{} scenarios", lambda i: i.scenarios, lambda i: f"{i.scenarios:,}"),
        Side("linking columns", "{} linking columns", lambda i: i.links, lambda i: f"{i.links:,}")),
    "density": (
        Side("block", "blocks of {}", lambda i: math.prod(i.block), lambda i: i.block_label),
        Side("density", "a density of {}", lambda i: i.density, lambda i: f"{i.density:g}"))}


@dataclass(frozen=True)
class Map:
    down: Side
    across: Side
    setting: str  # what all its problems share, and how they ran
    contests: Sequence[Contest]

    @property
    def title(self) -> str:
        return f"{self.down.name} against {self.across.name}"

    def labels(self, side: Side) -> list[str]:
        instances = sorted((contest.instance for contest in self.contests), key=side.position)
        return list(dict.fromkeys(map(side.label, instances)))

    def table(self, title: str, cell: Callable[[Contest], Cell], note: str) -> Table:
        cells = {(self.down.label(c.instance), self.across.label(c.instance)): cell(c)
                 for c in self.contests if c.slowdowns}
        columns = self.labels(self.across)
        rows = [Row([row, *(cells.get((row, column), NO_VALUE) for column in columns)])
                for row in self.labels(self.down)]
        return Table(f"{title}: {self.title} ({self.setting})",
                     [f"{self.down.name} ↓, {self.across.name} →", *columns], rows, [note])


def of(study: Study) -> list[Map]:
    def setting(record: Record) -> str:
        instance = record.instance
        shared = (joined(instance.block_label, instance.density_label)
                  if record.experiment == "links" else
                  joined(instance.tree_label, instance.root_label, instance.links_label))
        return joined(shared, instance.seed_label, instance.mu_label, f"NP={record.ranks}",
                      record.series.basis)

    return [Map(*sides, shared, contests(own)) for name, sides in SIDES.items()
            for shared, own in grouped((r for r in study.named(name) if r.series.mode == MEASURED),
                                       setting).items()]


def _tile(record: Record, ratio: float, detail: str, tone: str = "") -> Cell:
    return Cell(f"{record.series.method} {units.times(ratio)}", tone=tone,
                hue=record.series.backend, detail=detail)


def challenger(contest: Contest) -> Record | None:
    """The fastest on the other side from the winner: BQ, or not BQ."""
    return contest.best(lambda record: record.is_bq != contest.winner.is_bq)


def winners(drawn: Map) -> Table:
    def cell(contest: Contest) -> Cell:
        first = contest.winner
        if second := challenger(contest):
            return _tile(first, contest.slowdowns[second], f"over {second.series.method}")
        return Cell(first.series.method, hue=first.series.backend, detail="no rival finished")

    return drawn.table("The fastest", cell, "Each cell names the fastest in factorize plus solve. "
                       "The margin is between the fastest form of BQ and the fastest back-end of "
                       "any other kind. One that failed or was skipped does not compete.")


def automatic(drawn: Map) -> Table:
    def cell(contest: Contest) -> Cell:
        chosen = contest.automatic
        if chosen is None:
            return NO_VALUE
        if not chosen.ok:
            return Cell(f"{chosen.series.method} {chosen.status}", tone="bad")
        ratio = contest.slowdowns[chosen]
        tone = "bad" if ratio > AUTO_WORST else "mixed" if ratio > AUTO_USUAL else ""
        return _tile(chosen, ratio, "the fastest" if chosen is contest.winner
                     else f"behind {contest.winner.series.method}", tone)

    return replace(drawn.table("The choice of auto", cell, "The back-end that solve starts with "
                               "by default, and its time over the fastest."), folded=True)
