"""Decides, from what the results hold, which files to write and what to print."""

from functools import cache
from typing import Callable

from . import ranks, sweep, trend
from .compare import claims, problem_tables, problems
from .compare import report as comparison
from .data.study import COMPARE_ONLY, MAPS, PLAIN, REPRODUCE_ONLY, SHARED, Study
from .render.output import Outputs, image
from .render.table import as_text, wrapped
from .reproduce import fig1, table1
from .reproduce import report as reproduction
from .verdict import summary_text, tested

# What each command's results lead to, for a check before its long run.
COMMAND_OUTPUTS = {
    "reproduce": ("fig1.png", "fig1.pdf", "table1.png", "table1.md", "table1.csv", "table1.tex",
                  "report.html"),
    "compare": ("compare.html", "report.html"),
    "problems": ("compare.html", "report.html", "profile.pdf", "solves.pdf", "solves.tex",
                 "solves.csv")}


def _reproduces(study: Study) -> bool:
    return bool(study.named(*REPRODUCE_ONLY) or study.fig1 or study.table1)


def _compares(study: Study) -> bool:
    alone = not study.named(PLAIN) and not ranks.sections(study)
    shared = study.named(*SHARED) or any(alone or s.experiment in SHARED for s in study.solves)
    return bool(study.named(*COMPARE_ONLY) or shared and not _reproduces(study))


def files(study: Study) -> Outputs:
    outputs: dict[str, Callable[[], str | bytes]] = {}
    further = ranks.sections(study)
    if study.fig1:
        outputs["fig1.png"] = lambda: image(fig1.chart(study), "png")
        outputs["fig1.pdf"] = lambda: image(fig1.chart(study), "pdf")
    if study.table1:
        outputs["table1.png"] = lambda: image(table1.chart(study), "png")
        outputs["table1.md"] = lambda: table1.markdown(study)
        outputs["table1.csv"] = lambda: table1.csv(study)
        outputs["table1.tex"] = lambda: table1.latex(study)
    if study.named(PLAIN):
        outputs["sweep.png"] = lambda: image(sweep.chart(study), "png")
        outputs["sweep.csv"] = lambda: sweep.csv(study)
        further.append(sweep.section(study))
    if sets := problems.of(study):
        outputs["solves.csv"] = lambda: problem_tables.csv(sets)
    if ran := [held for held in sets if held.problems]:
        outputs["profile.pdf"] = lambda: image(problems.profile(ran), "pdf")
        outputs["solves.tex"] = lambda: problem_tables.latex(ran)
        outputs["solves.pdf"] = lambda: problem_tables.pdf(ran)
    if trend.histories(study):
        outputs["trend.png"] = lambda: image(trend.chart(study), "png")
        further.append(trend.section(study))
    if _compares(study):
        outputs["compare.html"] = cache(lambda: comparison.html(study, further))
    if _reproduces(study):
        outputs["report.html"] = lambda: reproduction.html(study, further)
    elif study.contexts:
        outputs["report.html"] = outputs.get("compare.html", lambda: sweep.html(study, further))
    return outputs


def terminal_text(study: Study) -> str:
    parts = comparison.text(study) if _compares(study) else []
    parts += [as_text(table) for table in (sweep.table(study), trend.table(study),
                                           ranks.check_table(study)) if table.rows]
    parts += [as_text(ranks.table(*one)) + wrapped(ranks.answer(*one)) + "\n"
              for one in ranks.sweeps(study).items()]
    if _reproduces(study):
        parts.append(reproduction.text(study))
    elif study.named(*MAPS):
        parts.append(summary_text(comparison.verdicts(study)))
    elif study.accuracy or study.solves and not comparison.is_one_set(study):
        parts.append(summary_text(tested(claims.verdicts(study))))
    parts += [wrapped(f"Note: {warning}") + "\n" for warning in study.warnings]
    return "\n".join(filter(None, parts))
