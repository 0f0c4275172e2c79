"""Draws a chart with matplotlib.

The layout is fixed in inches and scales.py chooses the ticks, because matplotlib's layout
engines and its typeset logarithmic ticks would take most of the run.
"""

import io
import math
import textwrap
import warnings
import zlib
from contextlib import contextmanager
from itertools import groupby
from typing import Any, Iterator, Mapping, Sequence

import matplotlib
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import NullLocator

from . import scales
from .chart import Axis, Chart, Line, Panel
from .styles import HATCHES, HUES, JOINS, PART_COLOURS, SETTINGS, SPARE_HUES, STROKES

LEFT, RIGHT, GAP = 0.85, 0.2, 0.9
ABOVE_PANEL, BELOW_LINES, BELOW_BARS, TEXT_LINE = 0.36, 0.5, 0.85, 0.19
CHARACTERS_PER_INCH = 14
FAILURE_ROW, MOST_FAILURE_ROWS = 0.04, 8
LONGEST_LABEL, LEGEND_CHARACTERS_PER_INCH = 72, 14.1

Hues = Mapping[str, tuple[str, str]]


def _shortened(text: str, width: int) -> str:
    return text if len(text) <= width else f"{text[:width // 2 - 1]}…{text[-(width // 2):]}"


def _two_lines(text: str, width: int) -> list[str]:
    """Long words leave lines short, so the text is cut until it fits."""
    length = 2 * width
    while len(lines := textwrap.wrap(_shortened(text, length), width)) > 2:
        length -= 1
    return lines


def _hues(lines: Sequence[Line]) -> Hues:
    """An unknown hue picks by its name, so that it tends to look the same in every chart."""
    hues = dict(HUES)
    for name in sorted({line.hue for line in lines} - set(HUES)):
        start = zlib.crc32(name.encode()) % len(SPARE_HUES)
        choices = SPARE_HUES[start:] + SPARE_HUES[:start]
        hues[name] = min(choices, key=list(hues.values()).count)
    return hues


def _stroke(line: Line, hues: Hues) -> dict[str, Any]:
    colour, marker = hues[line.hue]
    own: dict[str, Any] = {"color": colour, "marker": marker}
    return {**own, **STROKES[line.basis], **JOINS[line.joins]}


def _set_axis(drawn: Any, axis: Axis, span: scales.Limits, room: float = 100) -> None:
    ticks = scales.ticks(axis, span, room)
    drawn.set_label_text(axis.label)
    drawn.set_minor_locator(NullLocator())
    drawn.set_ticks(list(ticks), list(ticks.values()))


def _draw_failures(axes: Any, failing: Sequence[Line], hues: Hues) -> float:
    """In a band above the scale, so that a cross is never read as a value. Gives its height."""
    band = FAILURE_ROW * (min(len(failing), MOST_FAILURE_ROWS) + 1)
    axes.fill_between([0, 1], 1 - band, 1, color="#fbe9e7", linewidth=0, transform=axes.transAxes)
    axes.text(-0.02, 1 - band / 2, "failed", ha="right", va="center", color="#b3261e", fontsize=8,
              transform=axes.transAxes)
    for row, line in enumerate(failing):
        heights = [1 - FAILURE_ROW * (row % MOST_FAILURE_ROWS + 1)] * len(line.failures)
        axes.plot(line.failures, heights, "x", color=hues[line.hue][0], markeredgewidth=1.8,
                  transform=axes.get_xaxis_transform())
    return band


def _draw_lines(axes: Any, panel: Panel, hues: Hues, width: float) -> None:
    axes.set_xscale("log" if panel.x.log else "linear")
    axes.set_yscale("log" if panel.y.log else "linear")
    failing = [line for line in panel.lines if line.failures]
    points = [point for line in panel.lines for point in line.points]
    x_span = scales.limits(panel.x, [*(p.x for p in points), *(panel.x.ticks or ()),
                                     *(x for line in failing for x in line.failures)])
    y_span = scales.limits(panel.y, [y for p in points for y in (p.y, *(p.spread or ()))])
    _set_axis(axes.xaxis, panel.x, x_span, CHARACTERS_PER_INCH * width)
    _set_axis(axes.yaxis, panel.y, y_span)
    axes.set_xlim(x_span[::-1] if panel.x.reverse else x_span)
    axes.set_ylim(y_span)
    if failing:
        axes.set_ylim(scales.with_headroom(panel.y, y_span, _draw_failures(axes, failing, hues)))
    for line in panel.lines:
        stroke = _stroke(line, hues)
        axes.plot([p.x for p in line.points], [p.y for p in line.points], **stroke)
        bars = [(p.x, y) for p in line.points if p.spread for y in (*p.spread, math.nan)]
        if bars:
            axes.plot(*zip(*bars), color=stroke["color"], linewidth=0.9, marker="_", markersize=4,
                      zorder=1.9)
    if not points:
        axes.set_yticks([])
        axes.text(0.5, 0.5, "no data", ha="center", transform=axes.transAxes)


def _draw_bars(axes: Any, panel: Panel) -> None:
    places: list[float] = []
    for group, members in groupby(panel.bars, lambda bar: bar.group):
        start = places[-1] + 2.4 if places else 0
        own = [start + index for index, _ in enumerate(members)]
        axes.text((own[0] + own[-1]) / 2, -0.14, group, ha="center", va="top", fontsize=8,
                  transform=axes.get_xaxis_transform())
        places += own
    bottoms = [0.0] * len(places)
    for part in panel.bars[0].shares:
        heights = [bar.shares[part] for bar in panel.bars]
        axes.bar(places, heights, 0.86, bottoms, color=PART_COLOURS[part], edgecolor="white",
                 linewidth=0, hatch=[HATCHES[bar.basis] for bar in panel.bars])
        bottoms = [bottom + height for bottom, height in zip(bottoms, heights)]
    axes.set_xticks(places, [bar.label for bar in panel.bars], fontsize=8)
    axes.set_xlim(-1.2, max(places[-1] + 1.2, 12 if len(places) < 3 else 0))
    axes.set_ylim(0, 1)
    _set_axis(axes.yaxis, panel.y, (0, 1))
    axes.grid(False)


def _legend(chart: Chart, hues: Hues) -> tuple[list[tuple[str, Any]], int]:
    """The labels with their samples, and the number of columns."""
    lines = {line.label: line for line in chart.lines
             if line.label and (line.points or line.failures)}
    entries = [(_shortened(label, LONGEST_LABEL), Line2D([], [], **_stroke(line, hues)))
               for label, line in lines.items()]
    if bases := dict.fromkeys(bar.basis for panel in chart.panels for bar in panel.bars):
        parts = next(panel.bars[0].shares for panel in chart.panels if panel.bars)
        entries += [(part, Patch(color=PART_COLOURS[part])) for part in parts]
        entries += [(basis, Patch(facecolor="#999999", edgecolor="white", linewidth=0,
                                  hatch=HATCHES[basis])) for basis in bases]
    room = int(LEGEND_CHARACTERS_PER_INCH * chart.width)
    widths = [len(label) + 9 for label, _ in entries]
    return entries, max(1, len(entries) if sum(widths) <= room else min(6, room // max(widths)))


def _figure(chart: Chart, standalone: bool) -> Any:
    hues = _hues(chart.lines)
    entries, legend_columns = _legend(chart, hues)
    caption = textwrap.wrap(chart.explanation, 165) if standalone else []
    columns = min(chart.columns, len(chart.panels))
    weights = [panel.weight for panel in chart.panels[:columns]]
    usable = chart.width - LEFT - RIGHT - GAP * (columns - 1)
    widths = [usable * weight / sum(weights) for weight in weights]
    below = BELOW_BARS if chart.panels[0].bars else BELOW_LINES
    row_height = ABOVE_PANEL + chart.panel_height + below
    top = 0.4 if standalone and chart.title else 0.0
    bottom = TEXT_LINE * (math.ceil(len(entries) / legend_columns) + 0.85 * len(caption)) + 0.15
    height = top + row_height * math.ceil(len(chart.panels) / columns) + bottom

    short_titles = all(len(panel.title) < 12 * min(widths) for panel in chart.panels)
    title_size = 10 if short_titles else 8.5

    figure = Figure(figsize=(chart.width, height))
    for index, panel in enumerate(chart.panels):
        row, column = divmod(index, columns)
        width = widths[column]
        axes = figure.add_axes([(LEFT + sum(widths[:column]) + column * GAP) / chart.width,
                                1 - (top + (row + 1) * row_height - below) / height,
                                width / chart.width, chart.panel_height / height])
        room = int((CHARACTERS_PER_INCH + 1) * width)
        axes.set_title("\n".join(_two_lines(panel.title, room)), y=1.0, fontsize=title_size)
        if panel.bars:
            _draw_bars(axes, panel)
        else:
            _draw_lines(axes, panel, hues, width)
    if entries:
        # matplotlib drops a label that starts with an underscore.
        figure.legend([sample for _, sample in entries], [" " + label for label, _ in entries],
                      ncol=legend_columns, loc="upper center",
                      bbox_to_anchor=(0.5, bottom / height))
    if standalone:
        figure.text(0.5, 1 - 0.12 / height, _shortened(chart.title, 110), ha="center", va="top",
                    fontsize=12, weight="bold")
        figure.text(0.5, 0.08 / height, "\n".join(caption), ha="center", va="bottom", fontsize=8,
                    color="#555555")
    return figure


@contextmanager
def drawing_style() -> Iterator[None]:
    # The defaults come first, so that the user's matplotlibrc cannot turn on TeX.
    defaults = {key: value for key, value in matplotlib.rcParamsDefault.items() if key != "backend"}
    with matplotlib.rc_context({**defaults, **SETTINGS}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def draw(chart: Chart, kind: str, creator: str) -> bytes:
    """A "png" or "pdf" carries its title and caption; an "svg" leaves them to its page."""
    metadata: dict[str, dict[str, str | None]] = {
        "png": {"Software": creator}, "pdf": {"Creator": creator, "CreationDate": None},
        "svg": {"Creator": None, "Date": None, "Format": None, "Type": None}}
    stream = io.BytesIO()
    with drawing_style():
        _figure(chart, standalone=kind != "svg").savefig(stream, format=kind, dpi=150,
                                                         metadata=metadata[kind])
    return stream.getvalue()
