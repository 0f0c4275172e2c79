"""Times plain LPs, with the search for their tree: as the scenarios grow tenfold, and against
the SMPS files that they were exported from. Each time is the least of its rounds."""

import argparse
import subprocess
import sys
from pathlib import Path
from typing import Iterator, Sequence

from programs import Findings, Json, Programs, progress, relative_error, run_study, within

GROWING = (("cvar 2000", "cvar 20000"), ("capped 10", "capped 100"))
EXPORTED = ("fxm/fxm-3-16.sto", "pltexp/pltexpa-5-6.sto", "sg/sgpf5y-6.sto", "semi",
            "storm/stormg2-125.sto", "storm/stormg2-1000.sto", "cargo/4node-8192.sto", "rand",
            "saphir --maximize", "ssn --sample 1000", "20term --sample 1000")


def plain_file(name: str, folder: Path, programs: Programs) -> str:
    file = programs.scratch / f"{name.replace(' ', '-')}.mps"
    subprocess.run([sys.executable, folder / "linked_model.py", file, *name.split()], check=True)
    return str(file)


def fastest(problems: Sequence[Sequence[str]], programs: Programs, rounds: int) -> list[Json]:
    """The problems take turns. One that takes over a second gets one round."""
    runs = [[programs.solve(problem)] for problem in problems]
    for _ in range(rounds - 1 if min(own[0]["seconds"]["solve"] for own in runs) < 1 else 0):
        for own, problem in zip(runs, problems):
            own.append(programs.solve(problem))
    return [min(own, key=lambda run: float(run["seconds"]["solve"])) for own in runs]


def growth(arguments: argparse.Namespace, programs: Programs) -> Iterator[Json]:
    for names in GROWING:
        files = [[plain_file(name, arguments.shared / "flat", programs)] for name in names]
        runs = fastest(files, programs, arguments.rounds)
        small, large = (run["seconds"]["solve"] / run["iterations"] for run in runs)
        yield {"problem": f"an iteration of {names[1]}", "seconds": large, "against": names[0],
               "its seconds": small, "ratio": large / small,
               "error": max(run["gap"] for run in runs)}


def against_smps(arguments: argparse.Namespace, programs: Programs) -> Iterator[Json]:
    for name in EXPORTED:
        path, *options = name.split()
        problem = [str(arguments.shared / "smps" / path), *options]
        smps, plain = fastest([problem, [str(programs.export(problem))]], programs,
                              arguments.rounds)
        yield {"problem": name, "seconds": plain["seconds"]["solve"], "against": "SMPS",
               "its seconds": smps["seconds"]["solve"],
               "ratio": plain["seconds"]["solve"] / smps["seconds"]["solve"],
               "error": relative_error(abs(plain["objective"]), abs(smps["objective"])),
               "reading": plain["seconds"]["read"]}


PARTS = {"growth": growth, "smps": against_smps}


def study(arguments: argparse.Namespace, programs: Programs) -> Findings:
    rows = []
    for part in arguments.only:
        for row in PARTS[part](arguments, programs):
            progress(row["problem"])
            rows.append(row)
    right = all(within(row["error"], 1e-6) for row in rows)
    return Findings(rows, {"all optima agree": right}, right)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shared", type=lambda text: Path(text).resolve(),
                        help="the folder that holds flat and smps")
    parser.add_argument("--only", nargs="+", choices=list(PARTS), default=list(PARTS))
    parser.add_argument("--rounds", type=int, default=3)
    sys.exit(run_study(parser, study))
