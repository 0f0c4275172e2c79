"""Tables, and their forms for the terminal, Markdown, CSV and LaTeX. Every text stays text."""

import csv
import io
import re
import textwrap
from dataclasses import dataclass
from typing import Callable, Sequence

TERMINAL_WIDTH = 100


@dataclass(frozen=True)
class Cell:
    text: str
    value: float | None = None  # what CSV gets in place of the text
    tone: str = ""  # "good", "bad", "mixed" or "absent"
    verbatim: bool = False  # the text is a number with all its digits, which CSV keeps
    hue: str = ""  # in a page, makes it a tile in the colour that lines of this hue have
    detail: str = ""  # in a page, a second line
    shade: float = 0.25  # of a tile's colour


@dataclass(frozen=True)
class Row:
    content: Sequence[Cell | str]
    group: str = ""  # rows of one group stand together under this heading
    flag: str = ""  # "simulated" or "oversubscribed", where the row is no measurement

    @property
    def cells(self) -> list[Cell]:
        return [Cell(cell) if isinstance(cell, str) else cell for cell in self.content]


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    rows: Sequence[Row]
    notes: Sequence[str] = ()
    folded: bool = False  # in a page, shown on request
    lead: str = ""  # in a page, a paragraph under the title

    @property
    def numeric(self) -> list[bool]:
        columns = list(zip(*(row.cells for row in self.rows)))
        return [any(cell.value is not None for cell in column)
                or all(cell.tone == "absent" for cell in column) for column in columns]

    def starts_group(self, index: int) -> bool:
        group = self.rows[index].group
        return bool(group) and (index == 0 or self.rows[index - 1].group != group)


NO_VALUE = Cell("–", tone="absent")


def number(value: float | None, style: Callable[[float], str]) -> Cell:
    return NO_VALUE if value is None else Cell(style(value), value)


def whole(count: int) -> Cell:
    return Cell(f"{count:,}", count)


def wrapped(text: str) -> str:
    return textwrap.fill(text, TERMINAL_WIDTH, subsequent_indent="  ", break_on_hyphens=False)


def as_text(table: Table) -> str:
    texts = [list(table.header), *([cell.text for cell in row.cells] for row in table.rows)]
    widths = [max(map(len, column)) for column in zip(*texts)]
    numeric = table.numeric

    def line(cells: Sequence[str], flag: str = "") -> str:
        padded = [text.rjust(width) if right else text.ljust(width)
                  for text, width, right in zip(cells, widths, numeric)]
        return "  ".join(["", *padded, f"({flag})" if flag else ""]).rstrip()

    lines = [wrapped(table.title), line(texts[0]), line(["-" * width for width in widths])]
    for index, row in enumerate(table.rows):
        if table.starts_group(index):
            lines.append(row.group)
        lines.append(line(texts[index + 1], row.flag))
    return "\n".join(lines + [wrapped(note) for note in table.notes]) + "\n"


def _markdown_text(text: str) -> str:
    escaped = re.sub(r"([\\`*_\[\]|~$#!])", r"\\\1", text)
    return escaped.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")


def as_markdown(table: Table, group_header: str) -> str:
    def line(cells: Sequence[str]) -> str:
        return "| " + " | ".join(map(_markdown_text, cells)) + " |"

    lines = [f"**{_markdown_text(table.title)}**", "", line([group_header, *table.header]),
             "|---|" + "".join("--:|" if right else "---|" for right in table.numeric)]
    lines += [line([row.group, *(cell.text for cell in row.cells)]) for row in table.rows]
    return "\n".join(lines + [f"\n{_markdown_text(note)}" for note in table.notes]) + "\n"


def as_csv(header: Sequence[str], rows: Sequence[Row]) -> str:
    def field(cell: Cell) -> str:
        if cell.verbatim:
            return cell.text
        if cell.value is not None:
            return f"{cell.value:.6g}"
        if cell == NO_VALUE:
            return ""
        # A spreadsheet would run a text that starts like a formula.
        return "'" + cell.text if cell.text.startswith(("=", "+", "-", "@")) else cell.text

    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerows(
        [header, *([field(cell) for cell in row.cells] for row in rows)])
    return stream.getvalue()


_LATEX = str.maketrans({
    **{special: "\\" + special for special in "&%$#_{}"},
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}",
    "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}",
    "×": r"$\times$", "–": "--", "µ": r"$\mu$"})


def latex_text(text: str) -> str:
    """pdflatex stops at most characters beyond Latin-1's letters, so these become their codes."""
    return re.sub("[^ -~À-ÏÑ-Ýß-ïñ-ýÿ]", lambda odd: f"(U+{ord(odd[0]):04X})",
                  text.translate(_LATEX))


def as_latex(table: Table) -> str:
    """A float that needs no package."""
    def line(cells: Sequence[str], italic: bool = False) -> str:
        texts = [latex_text(text) for text in cells]
        return " & ".join(rf"\textit{{{text}}}" if italic else text for text in texts) + r" \\"

    columns = "".join("r" if right else "l" for right in table.numeric)
    lines = [r"\begin{table}[p]", r"\centering\scriptsize",
             rf"\caption{{{latex_text(table.title)}}}",
             rf"\begin{{tabular}}{{{columns}}}", r"\hline", line(table.header)]
    for index, row in enumerate(table.rows):
        if index == 0 or table.starts_group(index):
            lines.append(r"\hline")
        if table.starts_group(index):
            heading = latex_text(row.group)
            lines.append(rf"\multicolumn{{{len(columns)}}}{{l}}{{\textbf{{{heading}}}}} \\")
        lines.append(line([cell.text for cell in row.cells], italic=bool(row.flag)))
    lines += [r"\hline", r"\end{tabular}", r"\par\smallskip\raggedright"]
    lines += [latex_text(note) + r"\par" for note in table.notes]
    return "\n".join([*lines, r"\end{table}"]) + "\n"
