"""The whole command, from result files to figures and pages."""

import base64
import csv
import os
import re
import shutil
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

from bqbench_plots import products
from synthetic import (compare_results, record, reproduce_results, result, save, solve, table1,
                       unfinished)

ROOT = Path(__file__).resolve().parents[2]
HOSTILE = "=_<script>x</script> | $\\frac{$ & 100% [a](b) \x1b[2J \ud800 漢"


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data

    def drawings(self):
        return [ElementTree.fromstring(base64.b64decode(link.split(",")[1]))
                for link in self.links if not link.startswith("#")]


def test_reproduce_report_from_an_installed_copy(plot, tmp_path):
    package = tmp_path / "lib" / "python" / "bqbench_plots"
    shutil.copytree(ROOT / "plots" / "bqbench_plots", package)
    shutil.copy(ROOT / "results" / "paper.json", package)
    folder = save(tmp_path / "my results", reproduce_results())
    run = subprocess.run([sys.executable, "-m", "bqbench_plots", folder, "--out", folder],
                         env={**os.environ, "PYTHONPATH": str(package.parent)}, cwd=tmp_path,
                         capture_output=True, encoding="utf-8", check=True)
    written = {path.name for path in folder.iterdir() if path.suffix != ".json"}
    assert written == set(products.COMMAND_OUTPUTS["reproduce"])
    assert "20.66" in run.stdout and "wrote" not in run.stdout and "Warning" not in run.stderr
    assert (folder / "fig1.png").read_bytes().startswith(b"\x89PNG")
    assert (folder / "fig1.pdf").read_bytes().startswith(b"%PDF")
    page = Page(folder / "report.html")
    assert "No data" not in page.text and "an assumption" in page.text
    assert len(page.drawings()) == 8
    # Every output is recognised as ours, so that it can be written again.
    assert plot("--check", "reproduce", out=folder).status == 0


def test_compare_report(plot, tmp_path):
    run = plot(save(tmp_path / "in", compare_results()))
    assert {path.name for path in run.folder.iterdir()} == set(products.COMMAND_OUTPUTS["compare"])
    assert (run.folder / "report.html").read_text() == (run.folder / "compare.html").read_text()
    assert re.search(r"1  bq-simd .* 1\.00×", run.out)
    page = Page(run.folder / "compare.html")
    assert re.findall("No data: these results hold no (\\w+)", page.text) == ["map"]
    assert len(page.drawings()) == 8


def test_sections_without_data_say_so(plot, saved):
    run = plot(*saved(result([unfinished("failed", "the worker died")], "fig1")))
    assert run.status == 0 and "the worker died" in run.out
    assert Page(run.folder / "report.html").text.count("No data") == 11


def test_a_lone_solve_gets_a_table(plot, saved):
    run = plot(*saved(solve("bq-qr", 0.5)))
    assert re.search(r"bq-qr, measured +1 +optimal +14 +2\.00 s +50%", run.out)


def test_users_text_stays_text(plot, saved):
    records = [record(HOSTILE, ranks, table1(16), platform=HOSTILE) for ranks in (2, 4)]
    records.append(unfinished("failed", HOSTILE, HOSTILE, 1, {"kind": "folder", "name": HOSTILE}))
    run = plot(*saved(*(result(records, cpu=HOSTILE, commit=HOSTILE + end) for end in "ab")))
    assert run.status == 0 and "\x1b" not in run.out and (run.folder / "trend.png").exists()

    page = Page(run.folder / "report.html")
    assert "script" not in page.tags and "=_<script>x</script>" in page.text and page.drawings()

    for name in ("table1.csv", "sweep.csv"):
        with open(run.folder / name, encoding="utf-8", newline="") as stream:
            cells = [cell for row in csv.reader(stream) for cell in row if "script" in cell]
        assert cells and not any(cell.startswith("=") for cell in cells)

    markdown = (run.folder / "table1.md").read_text(encoding="utf-8")
    assert r"=\_&lt;script&gt;x&lt;/script&gt; \| \$\\frac{\$ &amp; 100% \[a\](b)" in markdown
    latex = (run.folder / "table1.tex").read_text(encoding="utf-8")
    assert r"\$\textbackslash{}frac\{\$ \& 100\%" in latex and r"\frac" not in latex
