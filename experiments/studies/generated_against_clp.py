"""Times generated LPs of the sizes of the paper's Fig. 1 and Table 1 against the best of Clp's
dual simplex, its barrier method without crossover, and HiGHS."""

import argparse
import sys

from programs import Findings, Programs, run_study
from race import CLP_METHODS, add_race_arguments, race, race_findings

PAPER_SIZES = ["50x70:99", "20x40:16x16", "20x40:16x30", "20x40:16x40"]


def study(arguments: argparse.Namespace, programs: Programs) -> Findings:
    rows = []
    for size in arguments.sizes:
        block, _, fanout = size.partition(":")
        problem = ["--block", block, "--fanout", fanout]
        rows.append(race(size, problem, None, list(CLP_METHODS), arguments, programs))
    return race_findings(rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", nargs="*", default=PAPER_SIZES, help="BLOCK:FANOUT")
    add_race_arguments(parser, limit=30)
    sys.exit(run_study(parser, study))
