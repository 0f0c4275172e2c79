"""The report of `bqbench reproduce`."""

from typing import Sequence

from ..compare import accuracy, solves
from ..compare import claims as method_claims
from ..data.study import Study
from ..render.page import Section, as_html
from ..render.table import Row, Table
from ..setting import machine_section, platform_section
from ..verdict import PRECEDENCE, Verdict, details
from . import (claims, dense, fig1, fit, host_check, networks, opening, phases, scaling, split,
               table1)

CHOICES = {
    "What is timed": "One factorization plus one solve, after a warm-up and without set-up or "
                     "I/O. A sample is the slowest rank's; tables give the median.",
    "Entries and D": "Entries are uniform in (−1, 1) and D in (0.5, 2.5), from a counter-based "
                     "generator keyed by seed and node, so an instance is the same on any NP.",
    "Table 1's tree": "The root and second-stage blocks are 20×40 too, and k counts the leaves "
                      "under each of the 16 second-stage nodes.",
    "Table 1's unit": "Presumed to be seconds. The table has no NP=1, so its speed-ups are over "
                      "NP=2.",
    "Fig. 1's points": "Our copy of the paper lacks them. We test what its text claims, and "
                       "invent none.",
    "The split of ranks": "Every rank gets equal work, in whole two-stage problems as far as "
                          "they go.",
    "Gescher's network": "Unstated, so there are two models: Fast Ethernet (gescher) and Myrinet "
                         "class (gescher-myrinet). Both have the larger part's 16 nodes of four "
                         "processors. A map shows each verdict on other networks.",
    "Gescher's rates": "The paper gives the clock alone. The cost of a call, a flop and a byte "
                       "are assumptions, listed with the platform.",
    "Absolute times": "Table 1's NP=2 column comes to about 1 Mflop/s a processor, far below what "
                      "those processors could do, and the authors mention I/O. A faithful "
                      "simulation is therefore much faster than the paper, and is not tuned to it.",
}


def verdicts(study: Study) -> list[Verdict]:
    return claims.verdicts(study) + method_claims.verdicts(study)


def html(study: Study, further: Sequence[Section]) -> str:
    judged = verdicts(study)
    choices = Table("Where the paper is silent", ["question", "our choice"],
                    [Row(choice) for choice in CHOICES.items()])
    return as_html(
        "The Birge-Qi factorization in parallel: a reproduction",
        opening.blocks(study, judged),
        [fig1.section(study), table1.section(study),
         Section("Verdicts and their rules", [PRECEDENCE, *map(details, judged)]),
         networks.section(study),
         phases.section(study), fit.section(study), dense.section(study), split.section(study),
         scaling.weak_section(study), scaling.scale_section(study), accuracy.section(study),
         solves.section(study.solves), *further, host_check.section(study),
         platform_section(study), machine_section(study), Section("Our choices", [choices])])
