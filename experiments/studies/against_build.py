"""Times listed SMPS problems in alternating runs: with default settings on one rank and on two, in
an earlier build, and with the back-ends cholmod-kkt and mumps. Checks every optimum."""

import argparse
import sys
import time
from dataclasses import replace
from pathlib import Path
from statistics import median

from optima_table import SmpsProblem, add_table_arguments, chosen_problems
from programs import Findings, Json, Programs, progress, relative_error, run_study, within

TOLERANCE = 1e-6
PEERS = ("cholmod-kkt", "mumps")
SPARE_SECONDS = 0.5  # for starting and reading, whose time varies


def examine(problem: SmpsProblem, arguments: argparse.Namespace, programs: Programs) -> Json:
    def correct(result: Json) -> bool:
        return result["status"] == "optimal" and within(
            relative_error(result["objective"], problem.optimum), TOLERANCE)

    rivals = {name: (programs, ["--backend", name], arguments.peer_limit) for name in PEERS}
    if arguments.before:
        rivals["before"] = (replace(programs, bqbench=arguments.before), [], arguments.before_limit)
    own: list[Json] = []
    gains = []
    ratios: dict[str, list[float]] = {name: [] for name in rivals}
    stopped = {}
    verified = True
    for turn in range(max(1, arguments.rounds)):
        progress(f"{problem.name}, round {turn + 1}")
        start = time.monotonic()
        own.append(programs.solve(problem.files))
        seconds = own[-1]["seconds"]["solve"]
        overhead = time.monotonic() - start - seconds + SPARE_SECONDS
        shared = programs.solve(problem.files, "--ranks", str(arguments.ranks))
        gains.append(seconds / shared["seconds"]["solve"])
        verified = verified and correct(own[-1]) and correct(shared)
        for name, (program, options, limit) in rivals.items():
            if name in stopped:
                continue
            result = program.solve_within(limit * seconds + overhead, problem.files, *options)
            if result is None:
                stopped[name] = f"over {limit:g}"
            elif not correct(result):
                stopped[name] = "no optimum"
            else:
                ratios[name].append(result["seconds"]["solve"] / seconds)
    return {"problem": problem.name, "verified": verified, "iterations": own[0]["iterations"],
            "seconds": median(result["seconds"]["solve"] for result in own),
            "peak_mb": round(own[0]["peak_rss_bytes"] / 1e6),
            f"gain_on_{arguments.ranks}": median(gains),
            **{name: median(ratios[name]) if ratios[name] else stopped[name] for name in rivals}}


def study(arguments: argparse.Namespace, programs: Programs) -> Findings:
    rows = [examine(problem, arguments, programs)
            for problem in chosen_problems(arguments, programs.scratch)]
    summary = {f"least ratio, {name}": min(
        (row[name] for row in rows if isinstance(row.get(name), float)), default=None)
        for name in ("before", *PEERS)}
    return Findings(rows, summary, all(row["verified"] for row in rows))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    add_table_arguments(parser)
    parser.add_argument("--before", type=Path, help="the earlier bqbench")
    parser.add_argument("--rounds", type=int, default=3, help="the median ratio counts")
    parser.add_argument("--ranks", type=int, default=2, help="also time this many ranks")
    parser.add_argument("--before-limit", type=float, default=15,
                        help="stop the earlier build at this multiple of the default's time")
    parser.add_argument("--peer-limit", type=float, default=5, help="the same for the peers")
    sys.exit(run_study(parser, study))
