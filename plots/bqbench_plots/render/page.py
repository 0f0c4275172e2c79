"""A report as one HTML file that loads nothing. Every text is escaped here, and only here."""

import base64
import re
from dataclasses import dataclass
from html import escape
from pathlib import Path
from typing import Sequence

from .chart import Chart
from .output import MARK, image
from .styles import HUES, SPARE_HUES
from .table import Cell, Table


@dataclass(frozen=True)
class Callout:
    text: str
    tone: str = "answer"  # or "warning" or "missing"


@dataclass(frozen=True)
class Drawing:
    title: str
    explanation: str
    svg: str


Block = str | Callout | Table | Chart | Drawing


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]

    @property
    def anchor(self) -> str:
        return re.sub("[^a-z0-9]+", "-", self.title.lower()).strip("-")


def missing(title: str, what: str) -> Section:
    return Section(title, [Callout(f"No data: these results hold no {what}.", "missing")])


def _classes(*names: str) -> str:
    joined = " ".join(filter(None, names))
    return f' class="{joined}"' if joined else ""


def _cell(cell: Cell, align: str) -> str:
    content = escape(cell.text) + (f"<small>{escape(cell.detail)}</small>" if cell.detail else "")
    if not cell.hue:
        return f"<td{_classes(align, cell.tone)}>{content}</td>"
    colour, _ = HUES.get(cell.hue, SPARE_HUES[0])
    return (f'<td{_classes("tile", align, cell.tone)} '
            f'style="background: {colour}{round(255 * cell.shade):02x}">{content}</td>')


def _table(table: Table) -> str:
    if not table.rows:
        return ""
    aligns = ["number" if right else "" for right in table.numeric]
    head = "".join(f"<th{_classes(align)}>{escape(name)}</th>"
                   for name, align in zip(table.header, aligns))
    body = []
    for index, row in enumerate(table.rows):
        if table.starts_group(index):
            body.append(f'<tr{_classes("group", row.flag)}><th colspan="{len(aligns)}">'
                        f"{escape(row.group)}</th></tr>")
        cells = "".join(map(_cell, row.cells, aligns))
        body.append(f"<tr{_classes(row.flag)}>{cells}</tr>")
    head = f"<thead><tr>{head}</tr></thead>" if any(table.header) else ""
    content = "\n".join([f'<div class="scroll"><table>{head}<tbody>',
                         *body, "</tbody></table></div>",
                         *(f'<p class="note">{escape(note)}</p>' for note in table.notes)])
    if table.folded:
        return f"<details><summary>{escape(table.title)}</summary>{content}</details>"
    lead = _block(table.lead) if table.lead else ""
    return (f"<h3>{escape(table.title)}</h3>" if table.title else "") + lead + content


def _block(block: Block) -> str:
    if isinstance(block, Table):
        return _table(block)
    if isinstance(block, (Chart, Drawing)):
        svg = image(block, "svg") if isinstance(block, Chart) else block.svg.encode()
        data = base64.b64encode(svg).decode()
        return (f'<figure><div class="scroll"><img alt="{escape(block.title)}" '
                f'src="data:image/svg+xml;base64,{data}"></div><figcaption>'
                f"<b>{escape(block.title)}.</b> {escape(block.explanation)}</figcaption></figure>")
    if isinstance(block, Callout):
        return f"<p{_classes('callout', block.tone)}>{escape(block.text)}</p>"
    return f"<p>{escape(block)}</p>"


def as_html(title: str, introduction: Sequence[Block], sections: Sequence[Section]) -> str:
    style = Path(__file__).with_name("page.css").read_text(encoding="utf-8")
    links = "".join(f'<a href="#{s.anchor}">{escape(s.title)}</a>' for s in sections)
    parts = [f"<!DOCTYPE html>\n<!-- {MARK} -->", '<html lang="en"><head><meta charset="utf-8">',
             '<meta name="viewport" content="width=device-width, initial-scale=1">',
             f"<title>{escape(title)}</title>", f"<style>\n{style}</style></head><body>",
             f"<nav>{links}</nav><main><header><h1>{escape(title)}</h1>",
             *map(_block, introduction), "</header>"]
    for section in sections:
        parts += [f'<section id="{section.anchor}"><h2>{escape(section.title)}</h2>',
                  *map(_block, section.blocks), "</section>"]
    return "\n".join([*parts, "</main></body></html>\n"])
