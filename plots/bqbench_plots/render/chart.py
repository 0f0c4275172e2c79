"""What a chart shows. figure.py draws it."""

from dataclasses import dataclass
from functools import partial
from typing import Callable, Mapping, Sequence

from ..data.model import MEASURED, OVERSUBSCRIBED, SIMULATED
from . import units

BOUND, GUIDE, PAPER = "bound", "guide", "paper"

STROKE_MEANINGS = {MEASURED: "Solid lines are measured.",
                   SIMULATED: "Dashed lines with hollow markers are simulated.",
                   OVERSUBSCRIBED: "Dotted lines are oversubscribed: more ranks than cores."}


@dataclass(frozen=True)
class Point:
    x: float
    y: float
    spread: tuple[float, float] | None = None


@dataclass(frozen=True)
class Line:
    label: str
    hue: str  # lines of one hue share a colour and a marker
    basis: str  # a record's mode, BOUND, GUIDE or PAPER; it alone sets the stroke
    points: Sequence[Point]
    failures: Sequence[float] = ()  # x of the cases without an answer, marked along the top
    joins: str = "straight"  # or "steps", "marked steps", "none", or "spans" between NaNs


@dataclass(frozen=True)
class Bar:
    """A stack of shares."""

    group: str
    label: str
    basis: str
    shares: Mapping[str, float]


@dataclass(frozen=True)
class Axis:
    label: str
    style: Callable[[float], str] = units.tick
    log: bool = True
    ticks: Mapping[float, str] | None = None
    limits: tuple[float | None, float | None] = (None, None)
    reverse: bool = False
    whole: bool = False


@dataclass(frozen=True)
class Panel:
    title: str
    x: Axis
    y: Axis
    lines: Sequence[Line] = ()
    bars: Sequence[Bar] = ()
    weight: float = 1.0  # of its column's width


@dataclass(frozen=True)
class Chart:
    title: str
    panels: Sequence[Panel]
    caption: str = ""
    columns: int = 3
    panel_height: float = 2.7  # inches
    width: float = 10.5

    @property
    def lines(self) -> list[Line]:
        return [line for panel in self.panels for line in panel.lines]

    @property
    def explanation(self) -> str:
        """The caption, after the meaning of the strokes wherever some are no measurement."""
        bases = {line.basis for line in self.lines if line.joins != "none"}
        meanings = [text for basis, text in STROKE_MEANINGS.items() if basis in bases]
        needed = bases & {SIMULATED, OVERSUBSCRIBED}
        return " ".join([*(meanings if needed else []), self.caption]).strip()


TIME = Axis("factorize + solve", partial(units.seconds, trim=True))
MEMORY = Axis("peak memory of a rank", partial(units.size, trim=True))
ERROR = Axis("backward error", lambda value: f"{value:.0e}")


def share_axis(label: str, top: float | None = None) -> Axis:
    return Axis(label, lambda share: f"{share:.0%}", log=False, limits=(0, top))


def ranks_axis(counts: Sequence[float], log: bool = True) -> Axis:
    return Axis("NP (processes)", log=log, limits=(None if log else 0, None),
                ticks={count: units.tick(count) for count in counts})


def speedup_axis(base_ranks: int, top: float | None = None) -> Axis:
    """Linear, since on a logarithmic one a poor speed-up looks nearly ideal."""
    return Axis(f"speed-up over NP={base_ranks}", log=False, limits=(0, top))


def guide(label: str, *points: tuple[float, float]) -> Line:
    return Line(label, GUIDE, GUIDE, [Point(x, y) for x, y in points])
