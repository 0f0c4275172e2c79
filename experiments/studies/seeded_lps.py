"""Solves seeded LPs of 2 to 5 stages with the default back-ends. Checks each objective against the
planted optimum or Clp's, and the iterations against those with dense ScaLAPACK."""

import argparse
import random
import sys

from programs import Findings, Json, Programs, progress, relative_error, run_study, within

KINDS = ("feasible", "planted", "degenerate", "general")
MOST_CHILDREN = {2: 30, 3: 6, 4: 4, 5: 3}
TOLERANCE = 1e-7
EXTRA_ITERATIONS = 2


def examine(seed: int, programs: Programs, peer: str) -> Json:
    draw = random.Random(seed)
    stages = 2 + (seed + seed // 4) % 4
    rows = draw.randint(2, 20 if stages < 4 else 12)
    block = f"{rows}x{rows + draw.randint(2, rows + 4)}"
    fanout = "x".join(str(draw.randint(2, MOST_CHILDREN[stages])) for _ in range(stages - 1))
    kind = KINDS[seed % 4]
    problem = ["--lp", kind, "--block", block, "--fanout", fanout, "--seed", str(seed)]
    progress(" ".join(problem))

    result = programs.solve(problem)
    reference = result.get("planted_objective")
    if reference is None:
        reference = programs.clp_optimum(problem)
    other = programs.solve(problem, "--backend", peer)
    return {"seed": seed, "kind": kind, "block": block, "fanout": fanout,
            "status": result["status"], "error": relative_error(result["objective"], reference),
            "iterations": result["iterations"],
            "with_qr": result["backend_iterations"].get("bq-qr", 0),
            "peer_status": other["status"], "peer_iterations": other["iterations"]}


def study(arguments: argparse.Namespace, programs: Programs) -> Findings:
    rows = [examine(seed, programs, arguments.peer) for seed in range(1, arguments.count + 1)]
    solved = sum(row["status"] == "optimal" and within(row["error"], TOLERANCE) for row in rows)
    # Where the peer broke down, it would have needed at least one more iteration.
    extra = [row["iterations"] - row["peer_iterations"] - (row["peer_status"] != "optimal")
             for row in rows]
    summary = {"problems": len(rows), "solved": solved,
               "largest error": max((row["error"] or 0.0 for row in rows), default=0.0),
               "needed bq-qr": sum(row["with_qr"] > 0 for row in rows),
               f"optimal with {arguments.peer}": sum(
                   row["peer_status"] == "optimal" for row in rows),
               f"most iterations beyond {arguments.peer}'s": max(extra, default=None)}
    return Findings(rows, summary,
                    solved == len(rows) and max(extra, default=0) <= EXTRA_ITERATIONS)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--count", type=int, default=200)
    parser.add_argument("--peer", default="scalapack", help="the back-end to compare with")
    sys.exit(run_study(parser, study))
