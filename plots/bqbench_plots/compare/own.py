"""Which back-end suits the problems that the user gave to compare."""

from typing import Sequence

from ..data.model import Solve
from ..data.study import OWN_PROBLEMS, PROBLEM_SET, Study, grouped
from ..render import units
from ..render.page import Callout, Section
from ..render.table import Table
from . import matrix, ranking, solves


def is_own(solve: Solve) -> bool:
    """A set of problems has a section of its own."""
    return solve.experiment != PROBLEM_SET and (solve.experiment in OWN_PROBLEMS
                                                or solve.instance.kind in ("smps", "plain"))


def _by_solves(runs: Sequence[Solve]) -> str:
    done = sorted((s.seconds, s.series.method) for s in runs if s.status == "optimal" and s.seconds)
    # auto is one of the others under another name, and must not be ranked against itself.
    chosen = {s.chosen for s in runs if s.series.backend == "auto"}
    if chosen & {method for _, method in done}:
        done = [(seconds, method) for seconds, method in done if method != "auto"]
    if not done:
        return ""
    (least, best), *others = done
    text = f"choose {best}. It reaches the optimum in {units.seconds(least)}"
    if others:
        text += f", and the next, {others[0][1]}, takes {units.times(others[0][0] / least)} as long"
    lost = [s.series.method for s in runs if s.status not in ("optimal", "skipped")]
    return text + "." + (f" These do not reach it: {', '.join(lost)}." if lost else "")


def _by_factorization(contest: ranking.Contest) -> str:
    text = (f"{contest.winner.series.method} is the fastest on one system, in "
            f"{units.seconds(contest.winner.time)}.")
    chosen = contest.automatic
    return text + (f" By default, solve starts with {chosen.series.method}." if chosen else "")


def sentences(study: Study) -> list[str]:
    """Whole solves decide, since only they show the analysis and the late iterates."""
    whole = grouped(filter(is_own, study.solves), lambda s: (s.instance, s.ranks, s.series.basis))
    single = {(c.instance, c.winner.ranks, c.winner.series.basis): c
              for c in ranking.contests(study.named(*OWN_PROBLEMS)) if c.slowdowns}
    found = []
    for key in dict.fromkeys([*single, *whole]):
        parts = [_by_solves(whole[key]) or "no solve reached an optimum." if key in whole else "",
                 _by_factorization(single[key]) if key in single else ""]
        found.append(f"For {key[0].label} ({key[2]}): {' '.join(filter(None, parts))}")
    return found


def table(study: Study) -> Table:
    return ranking.ranked_table("One system of each of your problems", study.named(*OWN_PROBLEMS))


def section(study: Study) -> Section | None:
    records, whole = study.named(*OWN_PROBLEMS), list(filter(is_own, study.solves))
    if not records and not whole:
        return None
    return Section("Your problems", [*map(Callout, sentences(study)), *matrix.drawings(whole),
                                     solves.table(whole), table(study),
                                     ranking.effort_table(records)])
