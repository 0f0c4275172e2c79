"""A table with a row for each problem and three columns for each solver, one page of it."""

from dataclasses import dataclass
from typing import Sequence

from .table import latex_text

MEASURES = ("s", "iter.", "MB")
LONGEST_NAME = 24


@dataclass(frozen=True)
class Entry:
    """The three measures, or else one text across their columns."""

    texts: Sequence[str]
    fastest: bool = False


@dataclass(frozen=True)
class Page:
    caption: str
    solvers: Sequence[str]
    rows: dict[str, list[Entry]]


def shortened(name: str) -> str:
    return name if len(name) <= LONGEST_NAME else f"{name[:9]}...{name[12 - LONGEST_NAME:]}"


def page_as_latex(page: Page) -> str:
    def across(text: str) -> str:
        return rf"\multicolumn{{{len(MEASURES)}}}{{c}}{{{latex_text(text)}}}"

    def cells(entry: Entry) -> str:
        if len(entry.texts) == 1:
            return across(entry.texts[0])
        time, *others = map(latex_text, entry.texts)
        return " & ".join([rf"\textbf{{{time}}}" if entry.fastest else time, *others])

    def line(first: str, others: Sequence[str]) -> str:
        # The braces keep a leading * or [ from becoming part of the line break before it.
        return " & ".join([f"{{{latex_text(first)}}}", *others]) + r" \\"

    return "\n".join([
        r"\begin{table}[p]", r"\centering\scriptsize\setlength{\tabcolsep}{3pt}",
        rf"\caption{{{latex_text(page.caption)}}}", r"\smallskip",
        r"\begin{tabular}{l" + r"@{\hspace{1.5em}}rrr" * len(page.solvers) + "}", r"\hline",
        line("", [across(shortened(solver)) for solver in page.solvers]),
        line("problem", MEASURES * len(page.solvers)), r"\hline",
        *(line(shortened(problem), list(map(cells, row))) for problem, row in page.rows.items()),
        r"\hline", r"\end{tabular}", r"\end{table}", ""])
