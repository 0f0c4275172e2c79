"""Turns checked results into the model."""

import math
from dataclasses import replace
from datetime import datetime, timezone
from pathlib import Path
from statistics import median
from typing import Callable, Sequence

from .decoder import Fields, decode
from .model import (HOST_CLOCK, PHASES, SIMULATED, SOLVE_PARTS, Band, Context, Instance, Machine,
                    Parameter, Platform, Record, ResultFile, Series, Sketch, Solve, Timing, Usage,
                    joined)


def _date(text: str) -> str:
    """In UTC, so that the order of the texts is the order in time."""
    try:
        date = datetime.fromisoformat(text.replace("Z", "+00:00"))
        return f"{date.astimezone(timezone.utc) if date.tzinfo else date:%Y-%m-%d %H:%M:%S}"
    except (ValueError, OverflowError):
        return text


def _context(own: Fields) -> Context:
    machine = Machine(own["cpu"] or own["host_name"], own["compiler"], own["blas"],
                      own["blas_kernel"], str(own["blas_threads"] or ""), own["mpi"])
    return Context(machine, own["cores"], own["commit"], _date(own["date"]), own["command"],
                   own["flags"], own["memory_bytes"], own["label"])


def _instance(own: Fields) -> Instance:
    fanout = tuple(own["fanout"])
    sizes = [f"{size}={own[size]}" for size in ("assets", "buses", "hours") if own[size]]
    return Instance(
        kind=own["kind"], block=tuple(own["block"]), fanout=fanout,
        density=own["density"] or 1.0, root=tuple(own["root"]), links=own["links"],
        model=joined(own["model"], *sizes),
        seed=1 if own["seed"] is None else own["seed"], name=own["name"], sample=own["sample"],
        sense=own["sense"], mu=own["mu"], reached_mu=own["reached_mu"] or own["mu"],
        weak=own["weak"],
        scenarios=own["scenarios"] or (math.prod(fanout) if fanout else 0),
        stages=own["stages"] or (len(fanout) + 1 if fanout else 0), d_ratio=own["d_ratio"] or 0.0)


def _platform(own: Fields) -> Platform:
    return Platform(own.get("name") or "an unnamed platform", own.get("description", ""),
                    tuple(Parameter(one["name"], float(one["value"]), one["unit"], one["source"])
                          for one in own.get("parameters", ())), tuple(own.get("lacks", ())))


def _total(factorize: Sequence[float], solve: Sequence[float]) -> tuple[float, ...]:
    if len(factorize) != len(solve):
        solve = [median(solve) if solve else 0.0] * len(factorize)
    return tuple(first + second for first, second in zip(factorize, solve))


def _counts(own: Fields) -> tuple[tuple[str, float], ...]:
    instructions, traffic = own["instructions"] or {}, own["traffic"] or {}
    return (*((f"{phase} instructions", one["total"]) for phase, one in instructions.items()),
            *((name.replace("_", " "), count) for name, count in traffic.items()))


def _errors(own: Fields) -> list[float | None]:
    """Without and with help. A record without that probe may still tell one of them."""
    if own["help"]:
        return [math.inf if own["help"][side] is None else own["help"][side]
                for side in ("without", "with")]
    lost = own["failure"] not in (None, "worker") and own["backward_error"] is None
    error = math.inf if lost else own["backward_error"]
    if own["iterations"]:
        return [None, error]
    unhelped = own["refinement"]["unrefined_error"] if own["refinement"] else error
    return [unhelped, error if own["family"] == "rival" else None]


def _record(own: Fields, file: Fields) -> Record:
    platform = _platform(own["platform"] or {}) if own["mode"] == SIMULATED else None
    factorize, solve = own["seconds"]["factorize"], own["seconds"]["solve"]
    total = _total(factorize, solve)
    status, reason = own["status"], own["reason"]
    if status == "ok" and min(total) == 0:
        status, reason = "skipped", "the record has a time of zero"
    breakdown = tuple(median(own["breakdown"][phase] or [0.0]) for phase in PHASES)
    unhelped, helped = _errors(own)
    return Record(
        file=Path(file["path"]), context=_context(own["context"] or file["context"]),
        experiment=file["experiment"],
        series=Series(own["backend"], own["mode"], platform.name if platform else "", own["split"]),
        ranks=own["ranks"], instance=_instance(own["instance"]), platform=platform, status=status,
        reason=reason, factorize=tuple(factorize), solve=tuple(solve), total=total,
        rounds=tuple(own["rounds"]), breakdown=breakdown if sum(breakdown) > 0 else (),
        backward_error=own["backward_error"], unhelped_error=unhelped, helped_error=helped,
        is_bq=own["family"] == "bq", failure=own["failure"] or "",
        flops=own["flops"], block_bytes=own["block_bytes"],
        peak_rss_bytes=own["peak_rss_bytes"], received_bytes=own["received_bytes"],
        clock=(own["clock"] or HOST_CLOCK) if platform else "", busiest=own["busiest_seconds"],
        variations={(v["parameter"], v["factor"]): v["seconds"] for v in own["variations"]
                    if v["seconds"]},
        networks={(n["latency"], n["bandwidth"]): n["seconds"] for n in own["networks"]
                  if n["seconds"]},
        peak_flops=tuple(own["machine"]["peak_flops"]),
        bandwidth_bytes=tuple(own["machine"]["bandwidth_bytes"]),
        estimated_seconds=own["estimate"] and own["estimate"]["seconds"],
        factor_nonzeros=own["factor"] and own["factor"]["nonzeros"],
        factor_flops=own["factor"] and own["factor"]["flops"], iterations=own["iterations"],
        automatic=own["auto"], settings=own["settings"], blas_kernel=own["blas_kernel"],
        counts=_counts(own))


def _usage(own: Fields) -> Usage:
    parts = own["breakdown"] or {}
    total = sum(parts.values())
    return Usage(
        min((one["solve"] for one in (*own["rounds"], own["seconds"]) if one), default=0),
        {part: parts[part] / total for part in SOLVE_PARTS if total}, own["collectives"] or 0,
        own["rank_bytes" if own["mode"] == SIMULATED else "peak_rss_bytes"],
        {one["rank"]: spans for one in own["timeline"]
         if (spans := list(zip(one["activities"], one["times"], one["times"][1:])))})


def _sketch(own: Fields) -> Sketch:
    return Sketch(tuple(Band(**node) for node in own["nodes"]), tuple(own["cells"]))


def _solve(own: Fields, file: Fields) -> Solve:
    seconds, known = own["seconds"] or {}, own["known"] or {}
    platform = _platform(own["platform"] or {}) if own["mode"] == SIMULATED else None
    return Solve(
        platform=platform, usage=_usage(own),
        context=_context(own["context"] or file["context"]), experiment=file["experiment"],
        series=Series(own["backend"] or "unnamed", own["mode"], platform.name if platform else "",
                      own["split"]), ranks=own["ranks"],
        instance=_instance(own["instance"]), status=own["status"], reason=own["reason"],
        objective=own["objective"], iterations=own["iterations"], seconds=seconds.get("solve"),
        linear_algebra=seconds.get("linear_algebra"), factorizations=own["factorizations"],
        peak_rss_bytes=own["peak_rss_bytes"], time_limit=own["time_limit"],
        known_status=known.get("status", "optimal"), known_objective=known.get("objective"),
        chosen=" ".join(own["backend_iterations"]), version=own["version"], method=own["method"],
        sketch=own["sketch"] and _sketch(own["sketch"]))


def _timing(own: Fields, context: Context) -> Timing:
    threads = own["threaded_time"] and f"timed {own['threaded_time']}"
    samples = filter(None, own["seconds"]) if own["status"] == "ok" else ()
    return Timing(joined(own["name"], threads), own["mode"], context, tuple(samples),
                  own["measure"])


def _file(file: Fields) -> ResultFile:
    context = _context(file["context"])
    if not (context.date or context.commit or context.label or context.machine.cpu):
        context = replace(context, label=Path(file["path"]).stem)
    return ResultFile(Path(file["path"]), context,
                      tuple(_record(own, file) for own in file["records"]),
                      tuple(_solve(own, file) for own in file["solves"]),
                      tuple(_timing(own, context) for own in file["benchmarks"]
                            if own["status"] != "skipped"))


def read_results(paths: Sequence[Path], note: Callable[[str], None]) -> list[ResultFile]:
    """A folder stands for the result files in it. A file named twice is read once."""
    decoded = decode(paths)
    for line in decoded["notes"]:
        note(line)
    for file in decoded["files"]:
        for own in file["benchmarks"]:
            if own["status"] == "skipped":
                note(f"{file['path']}: {own['name']} was skipped, and is left out")
    return [_file(file) for file in decoded["files"]]
