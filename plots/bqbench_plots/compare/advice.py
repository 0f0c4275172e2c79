"""When to choose what, in sentences that follow from the maps and the accuracy study."""

from typing import Sequence

from ..data.study import Study, by_series, grouped
from ..render import units
from .birge_holmes import LATE_MUS
from .maps import AUTO_USUAL, AUTO_WORST, Map, challenger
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
        margins = [c.slowdowns[other] for _, c in own if (other := challenger(c))]
        side = "the best without BQ" if own[0][1].winner.is_bq else "the best form of BQ"
        lead = f", {units.between(margins, units.times)} as fast as {side}" if margins else ""
        found.append(f"Choose {name} for {'; '.join(regions)}. It is the fastest in {len(own)} of "
                     f"{units.counted(len(decided), 'cell')}{lead}.")
    return found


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
    late = by_series(r for r in study.accuracy
                     if r.instance.mu <= LATE_MUS[0] and (r.ok or r.is_finding))
    sound, unsound = (units.listed(series.method for series, own in late.items()
                                   if all(r.ok for r in own) == side) for side in (True, False))
    return [f"Near the optimum, at mu of {LATE_MUS[0]:g} and less, these pass verification at "
            f"every iterate tried: {sound}. These do not: {unsound}."] if late else []


def sentences(drawn: Sequence[Map], study: Study) -> list[str]:
    held = [contest for one in drawn for contest in one.contests if contest.slowdowns]
    return [*_choices(drawn), *_automatic(held), *_accuracy(study)] if held else []
