"""Times two-stage LPs that are diagonal but for one full row or column, at two lengths of it. The
time should grow no faster than the length."""

import argparse
import random
import sys
from pathlib import Path
from statistics import median

from programs import Findings, Json, Programs, progress, relative_error, run_study, within

LINES = ("recourse-column", "recourse-row", "linking-column", "linking-row", "root-column",
         "root-row")
SCENARIOS = 4


def write_smps(stem: Path, line: str, length: int) -> None:
    """Item i needs x_i + u_i >= 1 in the first stage, and x_i + y_i >= its demand in the second.
    A full column serves all items of a stage at once, and a full row is a budget."""
    draw = random.Random(1)
    items = range(length)
    first = {f"{name}{i}": {"COST": draw.uniform(1, 2), f"A{i}": 1.0}
             for name in "XU" for i in items}
    second = {f"Y{i}": {"COST": draw.uniform(1, 4), f"B{i}": 1.0} for i in items}
    for i in items:
        first[f"X{i}"][f"B{i}"] = 1
    first_rows = {f"A{i}": 1.0 for i in items}
    second_rows = {f"B{i}": 2.0 for i in items}
    if line.endswith("column"):
        rows = first_rows if line == "root-column" else second_rows
        owner = second if line == "recourse-column" else first
        owner["ALL"] = {"COST": 0.5 * length} | {row: draw.uniform(0.5, 1.5) for row in rows}
    else:
        spender, name = (second, "Y") if line == "recourse-row" else (first, "X")
        for i in items:
            spender[f"{name}{i}"]["BUDGET"] = -draw.uniform(0.5, 1.5)
        (first_rows if line == "root-row" else second_rows)["BUDGET"] = -0.5 * length
        (first if line == "root-row" else second)["LOAN"] = {"COST": 0.5, "BUDGET": 1}

    rows = first_rows | second_rows
    core = ["NAME LINE", "ROWS", " N COST", *(f" G {row}" for row in rows), "COLUMNS",
            *(f" {column} {row} {value:.6g}" for column, entries in (first | second).items()
              for row, value in entries.items()),
            "RHS", *(f" RHS {row} {value}" for row, value in rows.items())]
    time = ["TIME LINE", "PERIODS", " X0 A0 FIRST", " Y0 B0 SECOND"]
    stoch = ["STOCH LINE", "SCENARIOS DISCRETE"]
    for scenario in range(SCENARIOS):
        stoch += [f" SC S{scenario} ROOT {1 / SCENARIOS} SECOND",
                  *(f" RHS B{i} {draw.uniform(1, 3):.6g}" for i in items)]
    for suffix, lines in ((".cor", core), (".tim", time), (".sto", stoch)):
        stem.with_suffix(suffix).write_text("\n".join([*lines, "ENDATA", ""]), encoding="utf-8")


def examine(line: str, arguments: argparse.Namespace, programs: Programs) -> Json:
    progress(line)
    problems = [[str(programs.scratch / f"{line}-{length}")] for length in arguments.lengths]
    for [stem], length in zip(problems, arguments.lengths):
        write_smps(Path(stem), line, length)
    rounds = [[programs.solve(problem) for problem in problems] for _ in range(arguments.rounds)]
    short, long = rounds[0]
    clp = programs.clp_optimum(problems[0])
    return {"line": line,
            "verified": within(relative_error(short["objective"], clp), 1e-6) and all(
                result["status"] == "optimal" for pair in rounds for result in pair),
            "iterations": f"{short['iterations']}, {long['iterations']}",
            "short": median(pair[0]["seconds"]["solve"] for pair in rounds),
            "long": median(pair[1]["seconds"]["solve"] for pair in rounds),
            **{f"{part}_growth": median(b["seconds"][part] / a["seconds"][part] for a, b in rounds)
               for part in ("solve", "analyze")},
            "growth_an_iteration": median(b["seconds"]["solve"] / a["seconds"]["solve"]
                                          * a["iterations"] / b["iterations"] for a, b in rounds),
            "memory_growth": long["peak_rss_bytes"] / short["peak_rss_bytes"]}


def study(arguments: argparse.Namespace, programs: Programs) -> Findings:
    if arguments.rounds < 1 or min(arguments.lengths) < 1:
        parser.error("--rounds and --lengths must be positive")
    rows = [examine(line, arguments, programs) for line in LINES]
    return Findings(rows, {"largest growth": max(row["solve_growth"] for row in rows)},
                    all(row["verified"] for row in rows))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--lengths", type=int, nargs=2, default=[2000, 20000])
    parser.add_argument("--rounds", type=int, default=5, help="the median counts")
    sys.exit(run_study(parser, study))
