"""The report of `bqbench reproduce`."""

from dataclasses import replace
from typing import Sequence

from ..compare import accuracy, solves
from ..compare import claims as method_claims
from ..data.study import Study
from ..render.page import Section, as_html
from ..render.table import Row, Table, as_text, wrapped
from ..setting import machine_section, overview, platform_section
from ..verdict import INTRODUCTION, PRECEDENCE, Verdict, details, summary_table, summary_text
from ..views import reason_notes, verification
from . import assumptions, claims, closest, dense, fig1, host_check, phases, scaling, split, table1

CHOICES = {
    "What is timed": "One factorization plus one solve, after a warm-up and without set-up or "
                     "I/O. A sample is the slowest rank's; tables give the median.",
    "Entries and D": "Entries are uniform in (−1, 1) and D in (0.5, 2.5), from a counter-based "
                     "generator keyed by seed and node, so an instance is the same on any NP.",
    "Table 1's tree": "The root and second-stage blocks are 20×40 too, and k counts the leaves "
                      "under each of the 16 second-stage nodes.",
    "Table 1's unit": "Presumed to be seconds. The table has no NP=1, so its speed-ups are over "
                      "NP=2.",
    "The split of ranks": "Except in the search for the closest run, every rank gets equal work.",
    "Gescher's network": "There are two models: Fast Ethernet and Myrinet class.",
    "Gescher's rates": "The paper gives the clock alone. The cost of a call, a flop and a byte "
                       "are assumptions, listed with the platform.",
}


def verdicts(study: Study) -> list[Verdict]:
    return [*closest.verdicts(study), *(rule.verdict() for rule in claims.rules(study)),
            *method_claims.verdicts(study)]


def _failures(study: Study) -> list[str]:
    return reason_notes(r for r in study.records if r.status == "failed" and not r.is_finding)


def text(study: Study) -> str:
    notes = [verification(study.records), *_failures(study)]
    if any(record.platform for record in study.records):
        notes.append(host_check.summary(study))
    tables = (fig1.efficiencies(study), table1.headline(study))
    return "\n".join([*(as_text(table) for table in tables if table.rows),
                      summary_text(verdicts(study)), "".join(wrapped(n) + "\n" for n in notes)])


def html(study: Study, further: Sequence[Section]) -> str:
    judged = verdicts(study)
    choices = Table("Where the paper is silent", ["question", "our choice"],
                    [Row(choice) for choice in CHOICES.items()])
    deciders = [r for r in study.records
                if any(r.series == f.series for verdict in judged for f in verdict.deciding)]
    return as_html(
        "Reproducing a paper on the parallel Birge-Qi factorization",
        [INTRODUCTION, replace(table1.chart(study), panel_height=1.35), summary_table(judged),
         f"The paper is {study.paper.citation}.", *overview(study), *_failures(study)],
        [table1.section(study), fig1.section(study),
         Section("Verdicts and their rules",
                 [PRECEDENCE, *host_check.misses(study, deciders), *map(details, judged)]),
         assumptions.section(study, judged), phases.section(study), dense.section(study),
         split.section(study), scaling.weak_section(study), scaling.scale_section(study),
         accuracy.section(study), solves.section(study.solves), *further,
         host_check.section(study), platform_section(study), machine_section(study),
         Section("Our choices", [choices])])
