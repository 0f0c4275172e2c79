"""What the studies share: running bqbench and Clp, and reporting."""

import argparse
import json
import re
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Callable, Optional, Sequence

Json = dict[str, Any]

CHECKOUT = Path(__file__).resolve().parents[2]
CLP_OPTIMUM = re.compile(r"^Optimal objective (\S+) ", re.MULTILINE)
# Clp's default tolerances are absolute, and stop it short where probabilities are small.
CLP_EXACT = ("-dualTolerance", "1e-10", "-primalTolerance", "1e-9")


class StudyError(Exception):
    """A program or a file that the study needs is missing or failed."""


@dataclass(frozen=True)
class Programs:
    bqbench: Path
    scratch: Path

    def _run(self, words: Sequence[str]) -> None:
        done = subprocess.run([str(self.bqbench), "solve", "--quiet", *words],
                              capture_output=True, text=True, errors="replace", check=False)
        if done.returncode != 0 and not (done.returncode == 1 and done.stdout):
            raise StudyError(f"bqbench solve {' '.join(words)}: {done.stderr.strip()}")

    def solve(self, problem: Sequence[str], *options: str) -> Json:
        out = self.scratch / "solve.json"
        self._run([*problem, *options, "--out", str(out)])
        result: Json = json.loads(out.read_text(encoding="utf-8"))
        return result

    def export(self, problem: Sequence[str]) -> Path:
        mps = self.scratch / "problem.mps"
        self._run([*problem, "--write-mps", str(mps), "--no-solve"])
        return mps

    def clp_optimum(self, problem: Sequence[str]) -> float:
        """As Clp's dual simplex finds it from the exported file, and unchecked by us."""
        if shutil.which("clp") is None:
            raise StudyError("clp is not installed (Debian package: coinor-clp)")
        done = subprocess.run(["clp", "-import", self.export(problem), *CLP_EXACT, "-dualSimplex"],
                              capture_output=True, text=True, check=False)
        found = CLP_OPTIMUM.search(done.stdout)
        if found is None:
            raise StudyError(f"clp found no optimum:\n{done.stdout[-400:]}")
        return float(found[1])


@dataclass(frozen=True)
class Findings:
    rows: list[Json]
    summary: Json
    passed: bool


def relative_error(value: Optional[float], reference: Optional[float]) -> Optional[float]:
    if value is None or reference is None:
        return None
    return abs(value - reference) / max(1.0, abs(reference))


def within(error: Optional[float], tolerance: float) -> bool:
    return error is not None and error <= tolerance


def progress(text: str) -> None:
    print(text, file=sys.stderr, flush=True)


def _cell(value: object) -> str:
    return "-" if value is None else f"{value:.3g}" if isinstance(value, float) else str(value)


def format_table(rows: Sequence[Json]) -> str:
    names = list(dict.fromkeys(name for row in rows for name in row))
    lines = [names, *([_cell(row.get(name)) for name in names] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines)]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)


def _check_output(out: Path) -> None:
    if out.exists():
        try:
            ours = "study" in json.loads(out.read_text(encoding="utf-8"))
        except (ValueError, TypeError):
            ours = False
        if not ours:
            raise StudyError(f"{out} exists and is not the result of a study")
    out.parent.mkdir(parents=True, exist_ok=True)
    tempfile.TemporaryFile(dir=out.parent).close()


def run_study(parser: argparse.ArgumentParser,
              study: Callable[[argparse.Namespace, Programs], Findings]) -> int:
    """Returns the exit status: 1 if an answer was wrong, 2 if the study could not run."""
    name = Path(parser.prog).stem
    parser.add_argument("--bqbench", type=Path, default=CHECKOUT / "build/bin/bqbench")
    parser.add_argument("--out", type=Path, default=CHECKOUT / f"results/latest/{name}.study.json")
    arguments = parser.parse_args()
    try:
        _check_output(arguments.out)
        with tempfile.TemporaryDirectory() as scratch:
            programs = Programs(arguments.bqbench, Path(scratch))
            context = programs.solve([])["context"] | {"command": " ".join(sys.argv)}
            findings = study(arguments, programs)
        print(format_table(findings.rows), end="\n\n")
        for label, value in findings.summary.items():
            print(f"{label}: {_cell(value)}")
        content = {"study": name, "context": context, "passed": findings.passed,
                   "summary": findings.summary, "rows": findings.rows}
        arguments.out.write_text(json.dumps(content, indent=1) + "\n", encoding="utf-8")
    except (StudyError, OSError) as error:
        progress(f"{parser.prog}: {error}")
        return 2
    return 0 if findings.passed else 1
