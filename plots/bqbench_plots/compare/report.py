"""The report of `bqbench compare`."""

from typing import Sequence

from ..data.model import Record
from ..data.study import MAPS, OWN_PROBLEMS, PLAIN, PROBLEM_SET, TIMED_COMPARISONS, Study
from ..render.page import Block, Callout, Section, as_html, missing
from ..render.table import Row, Table, as_text, wrapped
from ..setting import machine_section, overview
from ..verdict import INTRODUCTION, PRECEDENCE, Verdict, details, summary_table, tested
from . import (accuracy, advice, birge_holmes, claims, growth, hardware, maps, own, problems,
               ranking, solves)

SWEEPS = {"blocks": ("Block size", growth.BLOCK), "scenarios": ("Scenarios", growth.LEAVES),
          "subtrees": ("Subtrees", growth.SUBTREES), "depth": ("Depth", growth.DEPTH)}


def ranking_tables(study: Study) -> list[Table]:
    headline = ranking.ranked_table("The paper's instances", study.named("headline"))
    overall = ranking.overall_table(study.named(*TIMED_COMPARISONS))
    return [table for table in (headline, overall) if table.rows]


def _sweep_section(title: str, records: Sequence[Record], dimension: growth.Dimension) -> Section:
    if not records:
        return missing(title, f"sweep over {dimension.name}")
    parts = growth.facets(records, dimension)
    blocks: list[Block] = [growth.chart(name, own, dimension) for name, own in parts.items()]
    if dimension in (growth.LEAVES, growth.SUBTREES):
        blocks.append(growth.growth_table(parts))
    return Section(title, [*blocks, ranking.ranked_table("Every case", records, folded=True)])


def _crossover_section(study: Study) -> Section:
    title = "Crossover points"
    if not study.named(*SWEEPS):
        return missing(title, "sweep over a size")
    rows = [row for experiment, (_, dimension) in SWEEPS.items()
            for name, own in growth.facets(study.named(experiment), dimension).items()
            for row in growth.crossover_rows(name, own, dimension)]
    rule = (f"A back-end overtakes another where it goes from more than {growth.TIE - 1:.0%} "
            f"slower to more than {growth.TIE - 1:.0%} faster, in factorize plus solve.")
    if not rows:
        return Section(title, [rule, Callout("No back-end overtakes another within these sweeps.")])
    return Section(title, [rule, Table("Where the order changes",
                                       ["back-end", "overtakes", "between"], rows)])


def _settings(study: Study) -> Table:
    rows = [Row([record.series.method, record.settings, record.blas_kernel], contest.label)
            for contest in ranking.contests(study.named("headline"))
            for record in contest.slowdowns if record.settings or record.blas_kernel]
    return Table("What each back-end chose", ["back-end", "settings", "BLAS kernel"], rows,
                 folded=True)


def _choice_section(study: Study) -> Section:
    title = "Which back-end, when"
    drawn = maps.of(study)
    if not drawn:
        return missing(title, "map of back-ends")
    records = study.named(*MAPS)
    return Section(title, [
        *map(maps.winners, drawn), *map(Callout, advice.sentences(drawn, study)),
        *map(maps.automatic, drawn),
        ranking.ranked_table("Every case", records, folded=True), ranking.effort_table(records)])


def is_one_set(study: Study) -> bool:
    """Whether the results are those of `compare --problems` alone."""
    return not study.records and {solve.experiment for solve in study.solves} == {PROBLEM_SET}


def verdicts(study: Study) -> list[Verdict]:
    return [*birge_holmes.verdicts(study), *claims.verdicts(study)]


def text(study: Study) -> list[str]:
    """For the terminal, where the answers come last."""
    drawn = maps.of(study)
    tables = [*ranking_tables(study), hardware.table(study.named("headline")), own.table(study),
              solves.table([solve for solve in study.solves if solve.experiment != PROBLEM_SET]),
              *map(maps.winners, drawn)]
    sentences = [*advice.sentences(drawn, study), *birge_holmes.gains(study), *own.sentences(study)]
    return [*(as_text(table) for table in tables if table.rows),
            *(wrapped(sentence) + "\n" for sentence in sentences),
            *(part for held in problems.of(study) for part in problems.text(held))]


def html(study: Study, further: Sequence[Section]) -> str:
    sets = [problems.section(held)] if (held := problems.of(study)) else []
    if is_one_set(study):
        return as_html("Solvers compared on a set of problems", overview(study),
                       [*sets, *further, machine_section(study)])
    judged = verdicts(study)
    mine = own.section(study)
    tables = ranking_tables(study)
    return as_html(
        "The Birge-Qi factorization against its rivals",
        [INTRODUCTION, *birge_holmes.chart(study), summary_table(tested(judged)),
         *birge_holmes.gains(study), *overview(study)],
        [*sets, *([mine] if mine else []), _choice_section(study),
         Section("Verdicts and their rules", [PRECEDENCE, *map(details, judged)]),
         Section("Ranking", [*reversed(tables), _settings(study)]) if tables
         else missing("Ranking", "timed comparison"),
         ranking.profile_section(study.named(*TIMED_COMPARISONS),
                                 study.named(*OWN_PROBLEMS, PLAIN)),
         hardware.section(study),
         *(_sweep_section(title, study.named(experiment), dimension)
           for experiment, (title, dimension) in SWEEPS.items()),
         _crossover_section(study), accuracy.section(study),
         solves.section([solve for solve in study.solves
                         if not own.is_own(solve) and solve.experiment != PROBLEM_SET]),
         *further, machine_section(study)])
