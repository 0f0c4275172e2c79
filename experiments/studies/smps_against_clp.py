"""Times listed SMPS problems against Clp's dual simplex and HiGHS, with their default settings, on
the deterministic equivalent."""

import argparse
import sys

from optima_table import add_table_arguments, chosen_problems
from programs import Findings, Programs, run_study
from race import add_race_arguments, race, race_findings


def study(arguments: argparse.Namespace, programs: Programs) -> Findings:
    return race_findings([race(each.name, each.files, each.optimum, ["dual"], arguments, programs)
                          for each in chosen_problems(arguments, programs.scratch)])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    add_table_arguments(parser)
    add_race_arguments(parser, limit=600)
    sys.exit(run_study(parser, study))
