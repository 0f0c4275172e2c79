"""Times `bqbench solve`, Clp and HiGHS on one problem, in alternating runs."""

import argparse
import math
from statistics import geometric_mean, median
from typing import Optional, Sequence

from programs import Findings, Json, PeerRun, Programs, progress, relative_error, within

CLP_METHODS = {"dual": ("-dualSimplex",), "barrier": ("-crossover", "off", "-barrier")}
HIGHS_METHODS = {"simplex": "highs-ds", "ipm": "highs-ipm"}
AGREEMENT = 1e-6


def add_race_arguments(parser: argparse.ArgumentParser, limit: float) -> None:
    parser.add_argument("--rounds", type=int, default=5, help="of bqbench; the median counts")
    parser.add_argument("--clp-rounds", type=int, default=1, help="peers run in the middle ones")
    parser.add_argument("--limit", type=float, default=limit,
                        help="seconds for each run of a peer; the speed-up is then a lower bound")
    parser.add_argument("--highs", nargs="*", choices=HIGHS_METHODS, default=list(HIGHS_METHODS),
                        help="the methods of HiGHS to run (default: both)")
    parser.add_argument("--ranks", type=int, default=2, help="also time this many ranks")


def race(name: str, problem: Sequence[str], optimum: Optional[float], methods: Sequence[str],
         arguments: argparse.Namespace, programs: Programs) -> Json:
    """No program's time includes reading."""
    rounds = max(1, arguments.rounds, arguments.clp_rounds)
    first_with_clp = (rounds - arguments.clp_rounds) // 2
    mps = programs.export(problem) if arguments.clp_rounds > 0 else None
    solves: dict[int, list[Json]] = {1: [], arguments.ranks: []}
    peers: dict[tuple[str, str], list[PeerRun]] = {}
    for turn in range(rounds):
        progress(f"{name}, round {turn + 1} of {rounds}")
        for ranks, results in solves.items():
            results.append(programs.solve(problem, "--ranks", str(ranks)))
        if mps is not None and 0 <= turn - first_with_clp < arguments.clp_rounds:
            for method in methods:
                run = programs.clp(mps, *CLP_METHODS[method], limit=arguments.limit)
                peers.setdefault(("clp", method), []).append(run)
            for method in arguments.highs:
                run = programs.highs(mps, HIGHS_METHODS[method], arguments.limit)
                peers.setdefault(("highs", method), []).append(run)

    seconds = {ranks: median(result["seconds"]["solve"] for result in results)
               for ranks, results in solves.items()}
    one = solves[1][0]
    everything = [result for results in solves.values() for result in results]
    row: Json = {
        "problem": name, "iterations": one["iterations"], "seconds": seconds[1],
        "verified": all(result["status"] == "optimal" and (
            optimum is None or within(relative_error(result["objective"], optimum), AGREEMENT))
            for result in everything),
        f"gain_on_{arguments.ranks}": seconds[1] / seconds[arguments.ranks]}
    minimum = (one["objective"] or 0) * (-1 if one["instance"].get("maximize") else 1)
    best = (math.inf, False)
    for (peer, method), runs in peers.items():
        time = median(run.seconds for run in runs)
        if runs[0].objective is not None or not runs[0].finished:
            best = min(best, (time, not all(run.finished for run in runs)))
        row[f"{peer}_{method}"] = time
        row[f"{method}_differs"] = relative_error(runs[0].objective, minimum)
    if math.isfinite(best[0]):
        row |= {"speed_up": best[0] / seconds[1], "lower_bound": best[1]}
    return row


def race_findings(rows: list[Json]) -> Findings:
    ratios = [row["speed_up"] for row in rows if row.get("speed_up")]
    summary = {"least speed-up": min(ratios, default=None),
               "greatest speed-up": max(ratios, default=None),
               "geometric mean": geometric_mean(ratios) if ratios else None}
    return Findings(rows, summary, all(row["verified"] for row in rows))
