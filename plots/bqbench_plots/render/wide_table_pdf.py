"""Draws the pages of a wide table with matplotlib, for those without LaTeX."""

import io
import textwrap
from typing import Any, Sequence

from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from .figure import drawing_style
from .output import MARK
from .wide_table import MEASURES, Page, shortened

# In inches.
MARGIN, NAME_WIDTH, LINE = 0.15, 1.5, 0.16
CELL_ENDS = (0.8, 1.35, 1.8)
CHARACTERS_PER_INCH, FONT_SIZE = 17, 7.5


def _figure(page: Page) -> Any:
    group = CELL_ENDS[-1]
    width = 2 * MARGIN + NAME_WIDTH + group * len(page.solvers)
    caption = textwrap.wrap(page.caption, int(CHARACTERS_PER_INCH * (width - 2 * MARGIN)))
    height = 2 * MARGIN + LINE * (len(page.rows) + len(caption) + 3)
    figure = Figure(figsize=(width, height))

    def up(line: float) -> float:
        return 1 - (MARGIN + LINE * line) / height

    def write(x: float, line: float, text: str, align: str, bold: bool = False) -> None:
        figure.text((MARGIN + x) / width, up(line + 0.55), text, ha=align, va="center",
                    fontsize=FONT_SIZE, weight="bold" if bold else "normal")

    def write_group(place: int, line: int, texts: Sequence[str], bold: bool = False) -> None:
        left = NAME_WIDTH + group * place
        for column, text in enumerate(texts):
            if len(texts) == 1:
                write(left + 0.6 * group, line, text, "center", bold)
            else:
                write(left + CELL_ENDS[column], line, text, "right", bold and column == 0)

    write(0, 1, "problem", "left")
    for place, solver in enumerate(page.solvers):
        write_group(place, 0, [shortened(solver)], bold=True)
        write_group(place, 1, MEASURES)
    for line, (problem, entries) in enumerate(page.rows.items(), 2):
        write(0, line, shortened(problem), "left")
        for place, entry in enumerate(entries):
            write_group(place, line, entry.texts, entry.fastest)
    for rule in (0, 2, len(page.rows) + 2.1):
        figure.add_artist(Line2D([MARGIN / width, 1 - MARGIN / width], [up(rule)] * 2,
                                 color="black", linewidth=0.5))
    for line, text in enumerate(caption, len(page.rows) + 3):
        write(0, line - 0.5, text, "left")
    return figure


def pdf(pages: Sequence[Page]) -> bytes:
    stream = io.BytesIO()
    metadata = {"Creator": MARK, "CreationDate": None}
    with drawing_style(), PdfPages(stream, metadata=metadata) as file:
        for page in pages:
            file.savefig(_figure(page))
    return stream.getvalue()
