"""Merges result files into one body of records, and hands each section its own."""

from dataclasses import replace
from functools import cached_property
from typing import Callable, Hashable, Iterable, Sequence, TypeVar

from .model import (COUNTED, HOST_CLOCK, MEASURED, OVERSUBSCRIBED, Instance, Machine, Platform,
                    Record, ResultFile, Series, Solve)
from .paper import Paper
from .samples import noise_warning

REPRODUCE_ONLY = ("fig1", "table1", "table1-grid", "host-check", "split", "weak", "scale")
TIMED_COMPARISONS = ("headline", "blocks", "scenarios", "subtrees", "depth")
MAPS = ("links", "density")
OWN_PROBLEMS = ("smps", "own")
PROBLEM_SET = "problems"
COMPARE_ONLY = (*TIMED_COMPARISONS, *MAPS, *OWN_PROBLEMS)
SHARED = ("accuracy", "solves")
PLAIN = ""  # any other sweep

Item = TypeVar("Item")
Run = TypeVar("Run", Record, Solve)
Key = TypeVar("Key", bound=Hashable)


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    """The groups are in the order of their first items."""
    groups: dict[Key, list[Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return groups


def by_series(records: Iterable[Record]) -> dict[Series, list[Record]]:
    return grouped(sorted(records, key=lambda r: (r.series.order, r.ranks)), lambda r: r.series)


def by_instance(records: Iterable[Record]) -> dict[Instance, list[Record]]:
    return grouped(sorted(records, key=lambda r: r.instance.order), lambda r: r.instance)


def verified(records: Iterable[Record]) -> list[Record]:
    return [record for record in records if record.ok]


def baseline(records: Iterable[Record], series: Series, ranks: int) -> Record | None:
    """The record that a series' speed-ups are over: oversubscribed ones go on from measured."""
    wanted = [series, replace(series, mode=MEASURED)] if series.mode == OVERSUBSCRIBED else [series]
    return next((r for r in records if r.ok and r.ranks == ranks and r.series in wanted), None)


def _newest(records: Iterable[Run], key: Callable[[Run], Hashable]) -> list[Run]:
    """One record for each key: the last that was not skipped."""
    return [max(reversed(group), key=lambda r: (r.status != "skipped", r.context.date))
            for group in grouped(records, key).values()]


class Study:
    def __init__(self, files: Sequence[ResultFile], paper: Paper) -> None:
        self.paper = paper
        self.files = files
        self.contexts = list(dict.fromkeys(
            [record.context for file in files for record in file.records]
            + [solve.context for file in files for solve in file.solves]))
        machines = dict.fromkeys(context.machine for context in self.contexts)
        self.machine_tags: dict[Machine, str] = {
            machine: f"machine {number}" if len(machines) > 1 else ""
            for number, machine in enumerate(machines, 1)}
        self._any_counted = any(r.clock == COUNTED for file in files for r in file.records)
        self.history = [replace(record, series=self._tagged(record),
                                experiment=self._experiment(record))
                        for file in files for record in file.records]
        self.records = _newest(self.history, lambda record: record.case)
        self.solve_history = [replace(solve, series=self._tagged(solve))
                              for file in files for solve in file.solves]
        self.solves = _newest(self.solve_history, lambda solve: (
            solve.experiment == PROBLEM_SET, solve.series, solve.ranks, solve.instance))

    def _tagged(self, run: Record | Solve) -> Series:
        apart = self._any_counted and isinstance(run, Record) and run.clock == HOST_CLOCK
        return replace(run.series, machine=self.machine_tags[run.context.machine],
                       clock="host's clock" if apart else "")

    def _experiment(self, record: Record) -> str:
        name = record.experiment
        if (figure := name.removesuffix("-grid")) in ("fig1", "table1"):
            return name if self.paper.experiment_on(record.instance) == figure else PLAIN
        return name if name in (*REPRODUCE_ONLY, *COMPARE_ONLY, *SHARED) else PLAIN

    def cores(self, series: Series) -> int:
        """The most that the series' machine was seen with; 0 if unknown."""
        return max((context.cores for context in self.contexts
                    if self.machine_tags[context.machine] == series.machine), default=0)

    def named(self, *experiments: str) -> list[Record]:
        return [record for record in self.records if record.experiment in experiments]

    def _with_plain(self, experiment: str, fits: Callable[[Instance], object]) -> list[Record]:
        return self.named(experiment) + [r for r in self.named(PLAIN) if fits(r.instance)]

    def _on_paper_instances(self, experiment: str) -> list[Record]:
        """A figure shows one problem, so of several seeds a series keeps its fullest."""
        records = self._with_plain(experiment, lambda i: self.paper.experiment_on(i) == experiment)
        kept = []
        for line in grouped(records, lambda r: (r.series, r.instance.fanout)).values():
            seeds = grouped(line, lambda r: r.instance.seed).values()
            kept += _newest(max(seeds, key=lambda one: len(verified(one))), lambda r: r.ranks)
        return kept

    @cached_property
    def fig1(self) -> list[Record]:
        return self._on_paper_instances("fig1")

    @cached_property
    def table1(self) -> list[Record]:
        return self._on_paper_instances("table1")

    def table1_row(self, k: int) -> list[Record]:
        return [record for record in self.table1 if record.instance.fanout[-1] == k]

    @property
    def paper_problems(self) -> dict[str, list[Record]]:
        """The records on Fig. 1's instance and on Table 1's largest, where there are any."""
        k = max(self.paper.table1)
        problems = {"Fig. 1's problem": self.fig1, f"Table 1's k={k}": self.table1_row(k)}
        return {name: records for name, records in problems.items() if records}

    @property
    def weak(self) -> list[Record]:
        return self._with_plain("weak", lambda instance: instance.weak)

    @property
    def accuracy(self) -> list[Record]:
        return [r for r in self._with_plain("accuracy", lambda i: i.mu) if r.instance.mu]

    @property
    def platforms(self) -> list[Platform]:
        runs: list[Record | Solve] = [*verified(self.records), *self.solves]
        return [run.platform for run in runs if run.platform]

    @property
    def warnings(self) -> list[str]:
        """What a reader must know before trusting the tables."""
        notes = [noise] if (noise := noise_warning(self.records)) else []
        if len(self.machine_tags) > 1:
            tags = "; ".join(
                f"{tag} is " + ", ".join(filter(None, (m.cpu, m.compiler, m.blas, m.blas_kernel,
                                                       m.mpi)))
                for m, tag in self.machine_tags.items())
            notes.append(f"The results come from different machines, which are kept apart: {tags}.")
        notes += dict.fromkeys(f"{p.name} has no rates for {name}, so those times may be far off."
                               for p in self.platforms for name in p.lacks)
        commits = dict.fromkeys(record.context.commit[:12] for record in self.records)
        if len(commits) > 1:
            notes.append(f"The tables mix records of the commits {', '.join(commits)}.")
        if len(self.history) + len(self.solve_history) > len(self.records) + len(self.solves):
            notes.append("Some cases occur more than once; the tables show the newest of each.")
        return notes
