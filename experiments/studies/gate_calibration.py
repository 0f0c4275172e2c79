#!/usr/bin/env python3
"""Measures how often the default `bqbench check --against` is right, on the real program.

The timed gate's parts need a quiet machine: `self` checks a build against itself, `busy` does so
beside a busy process, and `slow` checks a copy of the source in which one back-end's factorization
does extra work. The exact gate's are `exact-self`, `exact-rebuild` against a build in another
folder, `exact-busy`, which is that beside a busy process, and `exact-faults`. `timed` and `exact`
stand for all parts of that gate, and `build` only builds the copies. The result file is saved after
every check.
"""

import argparse
import json
import random
import subprocess
import sys
import time
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from statistics import median
from typing import Callable, Iterator, Mapping, Sequence

from gate_builds import FAULTS, build_copy, run
from programs import CHECKOUT, Json, StudyError, progress

GATES = {"exact": ("exact-faults", "exact-rebuild", "exact-self", "exact-busy"),
         "timed": ("self", "busy", "slow")}
FIRST_AMOUNT = 1e-2
EXACT_EXTRA_WORK = 0.02
SHORTER_STEP = 0.9
SCALING = ("simulated time", "messages", "bytes", "most messages", "most bytes")


def read_json(path: Path) -> Json:
    content: Json = json.loads(path.read_text(encoding="utf-8"))
    return content


@contextmanager
def busy_process() -> Iterator[None]:
    with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as process:
        try:
            yield
        finally:
            process.kill()


@dataclass(frozen=True)
class Fault:
    """What turns it on, and which findings are right. A catch must name the first of `measures`."""

    environment: Mapping[str, str]
    measures: Sequence[str]
    backend: str | None = None  # any, if None

    def explains(self, finding: Json) -> bool:
        return finding["measure"] in self.measures and self.backend in (None, finding["backend"])

    def named_by(self, finding: Json) -> bool:
        return self.explains(finding) and finding["measure"] == self.measures[0]


@dataclass
class ExtraWork:
    """The extra work in one back-end of the faulty build, measured without `check`."""

    plain: Path
    faulty: Path
    backend: str
    work: Path
    exact: bool
    amount: float = field(default=FIRST_AMOUNT, init=False)

    @property
    def fault(self) -> Fault:
        return Fault({"EXTRA_WORK_BACKEND": self.backend, "EXTRA_WORK_AMOUNT": repr(self.amount)},
                     ["factorize instructions" if self.exact else "factorize"], self.backend)

    def measure(self, pairs: int) -> list[float]:
        """For each case of the back-end, the median over pairs of the added share."""
        ratios = []
        for _ in range(pairs):
            cost = {program: self._factorize_costs(program)
                    for program in random.sample([self.plain, self.faulty], 2)}
            ratios.append([new / old for old, new in zip(cost[self.plain], cost[self.faulty])])
        return [median(case) - 1 for case in zip(*ratios)]

    def find_doubling_amount(self, pairs: int) -> float:
        """The amount that doubles the cost of the case that grows most.

        The cost is linear in the amount, and so large a growth stands clear of the noise.
        """
        for count in filter(None, (pairs // 2, pairs)):
            self.amount /= max(0.1, *self.measure(count))
        return self.amount

    @cached_property
    def _spec(self) -> Path:
        gate = read_json(CHECKOUT / f"experiments/specs/gate{'-exact' * self.exact}.json")
        sweeps = [{**sweep, "backend": self.backend} for sweep in gate["sweeps"]
                  if "ranks" not in sweep
                  and {self.backend, "all"} & set(sweep.get("backend", "").split(","))]
        if not sweeps:
            raise StudyError(f"the default check has no one-rank case of {self.backend}")
        spec = self.work / "slowed-cases.json"
        spec.write_text(json.dumps({**gate, "sweeps": sweeps, "rounds": 1,
                                    "instructions": self.exact}), encoding="utf-8")
        return spec

    def _factorize_costs(self, program: Path) -> list[float]:
        result = self.work / "run.json"
        run([program, "run", self._spec, "--out", result], self.fault.environment)
        records = read_json(result)["records"]
        for record in records:
            if trouble := record.get("reason") or record.get("uncounted"):
                raise StudyError(f"{self.backend} cannot run its default cases here: {trouble}")
        return [record["instructions"]["factorize"]["total"] if self.exact
                else median(record["seconds"]["factorize"]) for record in records]


def digest(report: Json) -> Json:
    """What a series keeps of one check."""
    measures = [(case, name, measure) for case in report["cases"]
                for name, measure in {**case["phases"], **case["counts"]}.items()]
    changes = [abs(count["ratio"] - 1) for case in report["cases"]
               for count in case["counts"].values() if count["ratio"] is not None]
    return {
        "verdict": report["verdict"],
        "open": {case["case"]: case["reasons"] for case in report["cases"]
                 if case["verdict"] in ("undecided", "uncompared")},
        "findings": [{"case": case["case"], "backend": case["backend"], "measure": name,
                      "ratio": measure["ratio"],
                      "functions": [function["name"] for function in measure.get("functions", ())]}
                     for case, name, measure in measures if measure["verdict"] == "regression"],
        **({"counts": len(changes), "largest_change": max(changes)} if changes else {})}


def summarize(checks: Sequence[Json], fault: Fault | None) -> Json:
    verdicts = [check["verdict"] for check in checks]
    summary: Json = {"checks": len(checks),
                     **{name: verdicts.count(name) for name in ("pass", "undecided", "regression")},
                     "median_seconds": round(median(check["seconds"] for check in checks), 1),
                     "most_seconds": round(max(check["seconds"] for check in checks), 1)}
    findings = [check["findings"] for check in checks]
    if fault is not None:
        summary["caught_and_named"] = sum(any(map(fault.named_by, own)) for own in findings)
        summary["other_blamed"] = sum(not all(map(fault.explains, own)) for own in findings)
    elif changes := [check["largest_change"] for check in checks if "largest_change" in check]:
        summary["largest_change_percent"] = round(100 * max(changes), 3)
    return summary


class Calibration:
    def __init__(self, arguments: argparse.Namespace) -> None:
        self.arguments = arguments
        self.program: Path = arguments.program.resolve()
        self.work: Path = arguments.work.resolve()
        self.out: Path = arguments.out
        for folder in (self.work, self.out.parent):
            folder.mkdir(parents=True, exist_ok=True)
        self.content = read_json(self.out) if self.out.exists() else {"gate_calibration": 2}
        if "gate_calibration" not in self.content:
            raise StudyError(f"{self.out} exists and is no calibration; choose another name")
        if not arguments.resume:
            self.content = {"gate_calibration": 2}
        elif self.content["gate_calibration"] != 2:
            raise StudyError(f"{self.out} calibrates an earlier gate, so its series cannot go on")
        self.parts: Json = self.content.setdefault("parts", {})
        run([self.program, "run", "--out", self.work / "run.json"])
        self.content["context"] = {**read_json(self.work / "run.json")["context"],
                                   "command": " ".join(sys.argv)}

    @cached_property
    def rebuilt(self) -> Path:
        return build_copy(self.program, self.work / "rebuilt-in-another-folder")

    @cached_property
    def faulty(self) -> Path:
        return build_copy(self.program, self.work / "faulty", FAULTS)

    def repeat(self, name: str, count: int, new: Path, fault: Fault | None = None) -> None:
        part = self.parts.setdefault(name, {})
        checks = part.setdefault("checks", [])
        report = self.work / "check.json"
        while len(checks) < count:
            report.unlink(missing_ok=True)
            start = time.monotonic()
            run([new, "check", "--against", self.program, "--json", report,
                 *["--exact"] * name.startswith("exact")],
                fault.environment if fault else None, statuses=(0, 1, 3))
            seconds = round(time.monotonic() - start, 2)
            checks.append({"seconds": seconds, **digest(read_json(report))})
            part["summary"] = summarize(checks, fault)
            draft = self.out.with_name(self.out.name + ".partial")
            draft.write_text(json.dumps(self.content) + "\n", encoding="utf-8")
            draft.replace(self.out)
            progress(f"{name} {json.dumps(part['summary'])}")

    def repeat_beside_busy(self, name: str, count: int, new: Path) -> None:
        with busy_process():
            self.repeat(name, count, new)

    def repeat_with_extra_work(self, shares: Mapping[str, float], count: int, exact: bool) -> None:
        """A series for each name, with work of that share in the case that grows most."""
        extra = ExtraWork(self.program, self.faulty, self.arguments.backend, self.work, exact)
        pairs = 1 if exact else self.arguments.pairs
        doubling_amount = None
        for name, share in shares.items():
            part = self.parts.setdefault(name, {})
            if "amount" not in part:
                doubling_amount = doubling_amount or extra.find_doubling_amount(pairs)
                extra.amount = doubling_amount * share
                part.update(backend=extra.backend, amount=extra.amount,
                            achieved_percent=[round(100 * one, 1) for one in extra.measure(pairs)])
            extra.amount = part["amount"]
            self.repeat(name, count, self.faulty, extra.fault)

    def repeat_exact_faults(self, count: int) -> None:
        self.repeat_with_extra_work({"exact-work": EXACT_EXTRA_WORK}, count, exact=True)
        self.repeat("exact-sum", count, self.faulty,
                    Fault({"SUM_ON_ONE_RANK": "1"}, ["most messages", *SCALING]))
        self.repeat("exact-step", count, self.faulty,
                    Fault({"STEP_SHARE": str(SHORTER_STEP)}, ["iterations", "factorizations"]))

    def run_part(self, name: str) -> None:
        given = self.arguments
        slowdowns = {f"slow-{percent:g}": percent / 100 for percent in given.slowdowns}
        parts: dict[str, Callable[[], object]] = {
            "build": lambda: (self.faulty, self.rebuilt),
            "self": lambda: self.repeat(name, given.self_checks, self.program),
            "busy": lambda: self.repeat_beside_busy(name, given.busy_checks, self.program),
            "slow": lambda: self.repeat_with_extra_work(slowdowns, given.slow_checks, exact=False),
            "exact-self": lambda: self.repeat(name, given.exact_checks, self.program),
            "exact-rebuild": lambda: self.repeat(name, given.exact_checks, self.rebuilt),
            "exact-busy": lambda: self.repeat_beside_busy(name, given.exact_checks, self.rebuilt),
            "exact-faults": lambda: self.repeat_exact_faults(given.fault_checks)}
        parts[name]()


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", default=list(GATES), metavar="PART",
                        choices=("build", *GATES, *GATES["exact"], *GATES["timed"]))
    for name, count, series in (("self", 50, "self"), ("busy", 20, "busy"),
                                ("slow", 20, "each slowdown"), ("fault", 5, "each exact fault"),
                                ("exact", 20, "each other exact part")):
        parser.add_argument(f"--{name}-checks", type=int, default=count, metavar="N",
                            help=f"for {series} (default {count})")
    parser.add_argument("--slowdowns", nargs="+", type=float, default=[15, 8], metavar="PERCENT")
    parser.add_argument("--backend", default="bq-serial", help="the back-end to slow")
    parser.add_argument("--pairs", type=int, default=60, metavar="N",
                        help="pairs of runs that measure a slowdown")
    parser.add_argument("--program", type=Path, default=CHECKOUT / "build/bin/bqbench",
                        help="this source, in its build folder")
    parser.add_argument("--work", type=Path, default=CHECKOUT / "build/gate-calibration",
                        help="a folder for the copies")
    parser.add_argument("--out", type=Path,
                        default=CHECKOUT / "results/latest/gate-calibration.json")
    parser.add_argument("--resume", action="store_true", help="keep the checks that --out holds")
    arguments = parser.parse_args()
    if arguments.pairs < 2 or min(arguments.slowdowns) <= 0:
        parser.error("--pairs must be at least 2, and --slowdowns positive")
    return arguments


def calibrate(arguments: argparse.Namespace) -> None:
    calibration = Calibration(arguments)
    for given in arguments.parts:
        for name in GATES.get(given, (given,)):
            calibration.run_part(name)
    for name, part in calibration.parts.items():
        print(name, json.dumps({key: value for key, value in part.items() if key != "checks"}))


if __name__ == "__main__":
    try:
        calibrate(parse_arguments())
    except (StudyError, OSError, json.JSONDecodeError) as error:
        progress(f"gate_calibration: {error}")
        sys.exit(2)
