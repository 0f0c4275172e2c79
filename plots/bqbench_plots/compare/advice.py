"""When to choose what, in sentences that follow from the maps and the accuracy study."""

from statistics import median
from typing import Sequence

from ..data.study import Study, grouped
from ..render import units
from .birge_holmes import late_iterates
from .claims import SMALL_MU
from .growth import TIE
from .maps import AUTO_USUAL, AUTO_WORST, Map
from .ranking import Contest


def _span(labels: Sequence[str]) -> str:
    return labels[0] if len(labels) == 1 else f"{labels[0]} to {labels[-1]}"


def _region(drawn: Map, won: Sequence[Contest]) -> str:
    """Rows with the same winning columns are named together, so no lost cell is claimed."""
    def runs(labels: Sequence[str], among: Sequence[str]) -> str:
        kept = [label for label in among if label in labels]
        adjacent = grouped(kept, lambda label: among.index(label) - kept.index(label))
        return " and ".join(map(_span, adjacent.values()))

    rows, columns = drawn.labels(drawn.down), drawn.labels(drawn.across)
    by_row = grouped(won, lambda contest: drawn.down.label(contest.instance))
    alike = grouped((row for row in rows if row in by_row), lambda row: runs(
        [drawn.across.label(contest.instance) for contest in by_row[row]], columns))
    return "; ".join(f"{drawn.down.phrase.format(runs(own, rows))} with "
                     f"{drawn.across.phrase.format(across)}" for across, own in alike.items())


def _choices(drawn: Sequence[Map]) -> list[str]:
    decided = [(one, contest) for one in drawn for contest in one.contests if contest.slowdowns]
    wins = grouped(decided, lambda pair: pair[1].winner.series.method)
    found = []
    for name, own in sorted(wins.items(), key=lambda item: -len(item[1])):
        regions = [_region(one, won) for one in drawn
                   if (won := [contest for where, contest in own if where is one])]
        margins = [ratios[1] for _, c in own if len(ratios := list(c.slowdowns.values())) > 1]
        lead = ""
        if margins:
            lead = (f", by up to {units.times(max(margins))}" if max(margins) > TIE
                    else f", though by no more than {TIE - 1:.0%}")
        found.append(f"Choose {name} for {'; '.join(regions)}. It is the fastest in {len(own)} of "
                     f"{units.counted(len(decided), 'cell')}{lead}.")
    return found


def _rivals(held: Sequence[Contest]) -> list[str]:
    leads = []  # of BQ over the rest
    for contest in held:
        best = {r.series.is_bq: ratio for r, ratio in reversed(contest.slowdowns.items())}
        if len(best) == 2:
            leads.append((best[False] / best[True], contest))
    if not leads:
        return []
    least, where = min(leads, key=lambda pair: pair[0])
    usual = f"BQ's median lead over the best other is {units.times(median(r for r, _ in leads))}."
    if least >= 1:
        return [f"No rival beats BQ in any cell; the closest is {units.times(least)} behind. "
                + usual]
    lost = sum(lead < 1 for lead, _ in leads)
    return [f"A rival beats every form of BQ in {lost} of {units.counted(len(leads), 'cell')}, "
            f"most of all {where.winner.series.method} on {where.instance.label}, by "
            f"{units.times(1 / least)}. {usual}"]


def _automatic(held: Sequence[Contest]) -> list[str]:
    probed = [(contest, chosen) for contest in held if (chosen := contest.automatic)]
    timed = [(c.slowdowns[chosen], c, chosen) for c, chosen in probed if chosen.ok]
    if not timed:
        return []
    worst, where, pick = max(timed, key=lambda entry: entry[0])
    usual, bearable = (sum(ratio <= limit for ratio, _, _ in timed)
                       for limit in (AUTO_USUAL, AUTO_WORST))
    text = (f"auto, the default of solve, is within {AUTO_USUAL:g}× of the fastest in {usual} of "
            f"{units.counted(len(probed), 'cell')}, and within {AUTO_WORST:g}× in {bearable}.")
    if worst > AUTO_USUAL:
        text += (f" Its worst choice is {pick.series.method} on {where.instance.label}, "
                 f"{units.times(worst)} behind {where.winner.series.method}.")
    return [text]


def _accuracy(study: Study) -> list[str]:
    passed = {series.method: all(record.ok for record in own)
              for series, own in late_iterates(study).items()}
    if not passed:
        return []
    sound, unsound = (", ".join(name for name in passed if passed[name] == side) or "none"
                      for side in (True, False))
    return [f"Near the optimum, at mu of {SMALL_MU:g} and less, these pass verification at every "
            f"iterate tried: {sound}. These do not: {unsound}."]


def sentences(drawn: Sequence[Map], study: Study) -> list[str]:
    held = [contest for one in drawn for contest in one.contests if contest.slowdowns]
    return [*_choices(drawn), *_rivals(held), *_automatic(held), *_accuracy(study)] if held else []
