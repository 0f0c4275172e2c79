"""Solves listed SMPS problems with default settings on each number of ranks, and checks the
objective. The small ones are also exported and solved by Clp."""

import argparse
import sys

from optima_table import SmpsProblem, add_table_arguments, chosen_problems
from programs import (CLP_EXACT, Findings, Json, Programs, progress, relative_error, run_study,
                      within)

TOLERANCE = 1e-6


def examine(problem: SmpsProblem, ranks: int, clp_columns: int, programs: Programs) -> Json:
    progress(f"{problem.name} on {ranks}")
    result = programs.solve(problem.files, "--ranks", str(ranks))
    row = {"problem": problem.name, "ranks": ranks, "status": result["status"],
           "error": relative_error(result["objective"], problem.optimum),
           "iterations": result["iterations"], "seconds": result["seconds"]["solve"],
           "peak_mb": round(result["peak_rss_bytes"] / 1e6)}
    if result["instance"]["columns"] <= clp_columns:
        objective = programs.clp(programs.export(problem.files), *CLP_EXACT, "-dualS").objective
        sense = -1 if result["instance"].get("maximize") else 1
        row["clp_error"] = relative_error(objective, sense * problem.optimum)
    return row


def study(arguments: argparse.Namespace, programs: Programs) -> Findings:
    rows = [examine(problem, ranks, 0 if place else arguments.clp_columns, programs)
            for problem in chosen_problems(arguments, programs.scratch)
            for place, ranks in enumerate(arguments.ranks)]
    solved = sum(row["status"] == "optimal" and within(row["error"], TOLERANCE) for row in rows)
    exported = [within(row["clp_error"], TOLERANCE) for row in rows if "clp_error" in row]
    summary = {"solves": len(rows), "solved": solved,
               "largest error": max(row["error"] or 0.0 for row in rows),
               "exported": len(exported), "same optimum in Clp": sum(exported)}
    return Findings(rows, summary, solved == len(rows) and all(exported))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    add_table_arguments(parser)
    parser.add_argument("--ranks", type=int, nargs="+", default=[1, 2])
    parser.add_argument("--clp-columns", type=int, default=35000,
                        help="export problems of at most so many columns")
    sys.exit(run_study(parser, study))
