"""Made-up result files, whose times follow formulas that the tests know."""

import json
import math
import random

CONTEXT = {"commit": "0123456789abcdef", "cpu": "Test CPU", "cores": 2, "compiler": "GCC 12",
           "blas": "OpenBLAS", "mpi": "Open MPI", "command": "bqbench reproduce"}
FIG1 = {"block": [50, 70], "fanout": [99], "seed": 1}
RANKS = (1, 2, 4, 8, 16, 32)
# Each platform's slowness against the host, and seconds for a level of a reduction.
PLATFORMS = {"gescher": (40, 6e-3), "gescher-myrinet": (40, 4e-4), "modern": (1, 1e-5)}
# Each back-end's seconds for a flop, and the power of the scenarios that its time grows with.
BACKENDS = {"bq-serial": (2e-10, 1), "bq-mpi": (2.1e-10, 1), "bq-simd": (4e-11, 1),
            "bq-qr": (5e-10, 1), "cholmod-kkt": (1.5e-9, 1), "mumps": (2e-9, 1),
            "scalapack": (2e-11, 2.5)}


def table1(k):
    return {"block": [20, 40], "fanout": [16, k], "seed": 1}


def record(backend="bq-mpi", ranks=1, instance=FIG1, time=1.0, platform=None, **fields):
    """Its factorization takes three quarters of `time`, and its solve the rest."""
    result = {"backend": backend, "ranks": ranks, "instance": instance, "status": "ok",
              "mode": "simulated" if platform else "measured", "backward_error": 3e-17,
              "seconds": {"factorize": [0.75 * time], "solve": [0.25 * time]}}
    if platform:
        result["platform"] = {"name": platform, "description": "a made-up cluster", "parameters": [
            {"name": "latency", "value": 5e-5, "unit": "s", "source": "an assumption"}]}
    return {**result, **fields}


def unfinished(status, reason, *args, **fields):
    result = record(*args, status=status, reason=reason, **fields)
    return {key: result[key] for key in result if key not in ("seconds", "backward_error")}


def result(records, experiment=None, solves=(), **context):
    return {"schema_version": 1, "context": {**CONTEXT, **context}, "experiment": experiment,
            "records": records, "solves": list(solves)}


def solve(backend, share, status="optimal", instance=FIG1, seconds=2.0):
    return {"backend": backend, "ranks": 1, "instance": instance, "status": status,
            "objective": -12.5, "iterations": 14,
            "seconds": {"read": 5.0, "solve": seconds, "linear_algebra": seconds * share}}


def save(folder, results):
    folder.mkdir(exist_ok=True)
    for name, content in results.items():
        (folder / f"{name}.json").write_text(json.dumps(content))
    return folder


def modelled(backend, ranks, instance, platform=None, penalty=1.0, **fields):
    """A record with every field, and noise."""
    (rows, columns), leaves = instance["block"], math.prod(instance["fanout"])
    flops = leaves * (2 * rows**2 * columns + rows**3 / 3 + rows * columns**2)
    rate, power = BACKENDS[backend]
    slowness, level = PLATFORMS.get(platform, (1, 1e-5))
    compute = penalty * slowness * rate * flops * leaves**(power - 1) / ranks
    if compute > 100:
        return unfinished("skipped", "over the time budget", backend, ranks, instance,
                          estimate={"seconds": compute, "bytes": 1e9})
    if ranks > 2 and not platform:
        return unfinished("skipped", "more ranks than cores", backend, ranks, instance)
    phases = {"compute": compute, "communication": level * math.log2(ranks),
              "coordination": slowness * rate * flops / leaves}
    noise = random.Random(repr((backend, ranks, instance, platform)))
    times = [sum(phases.values()) * noise.uniform(0.95, 1.15) for _ in range(6)]
    if platform == "gescher":
        fields["networks"] = [{"latency": 1e-5, "bandwidth": 1e7, "seconds": times[0]}]
        fields["variations"] = [{"parameter": "flop rate", "factor": 0.5, "seconds": times[0]}]
    return record(
        backend, ranks, instance, platform=platform, rounds=[2, 2, 2], flops=flops,
        seconds={"factorize": [0.8 * t for t in times], "solve": [0.2 * t for t in times]},
        breakdown={k: [t] for k, t in phases.items()} if backend.startswith("bq-") else None,
        block_bytes=16 * leaves * rows * columns, settings={"kernel": "plain"},
        peak_rss_bytes=2e7 + 30 * leaves**min(power, 2) * rows * columns,
        received_bytes=1e4 * math.log2(ranks), backward_error=noise.uniform(1e-17, 3e-16),
        machine={"peak_flops": [4.5e10] * 3, "bandwidth_bytes": [2e10] * 3}, **fields)


def _paper_records(instance):
    records = [modelled("bq-serial", 1, instance)]
    for ranks in (*range(1, 17), 32) if instance is FIG1 else RANKS:
        records += [modelled(name, ranks, instance) for name in ("bq-mpi", "bq-simd", "scalapack")]
        records += [modelled("bq-mpi", ranks, instance, platform) for platform in PLATFORMS]
        records.append(modelled("bq-simd", ranks, instance, "modern"))
    return records


def _shared_results():
    records = []
    for mu in (1e-2, 1e-4, 1e-6, 1e-8, 1e-10):
        instance = {"block": [20, 40], "fanout": [4, 8], "mu": mu, "d_ratio": 1e3 / mu**2}
        for name, error in (("bq-serial", 1e-14 / mu), ("bq-qr", 2e-16), ("scalapack", 2e-17)):
            refined = max(error**2 * 1e3, 3e-17)
            records.append(
                unfinished("failed", "factorization broke down at node 3", name, 1, instance)
                if error > 1e-5 else record(name, 1, instance, backward_error=refined,
                                            refinement={"steps": 2, "unrefined_error": error}))
    solves = [entry for instance in (FIG1, table1(40)) for entry in (
        solve("bq-serial", 0.93, "numerical_failure", instance),
        solve("bq-qr", 0.96, instance=instance), solve("auto", 0.7, "optimal", instance, 0.4))]
    return {"accuracy": result(records, "accuracy"), "solves": result([], "solves", solves)}


def reproduce_results():
    records = {
        "fig1": _paper_records(FIG1),
        "table1": [entry for k in (16, 30, 40) for entry in _paper_records(table1(k))],
        "host-check": [modelled("bq-mpi", ranks, instance, platform) for ranks in (1, 2)
                       for instance in (FIG1, table1(40)) for platform in (None, "host")],
        "split": [modelled("bq-mpi", ranks, table1(40), platform, penalty, split=split)
                  for platform in ("gescher", "modern") for ranks in RANKS[1:]
                  for split, penalty in (("balanced", 1), ("outer", max(1, ranks / 16)),
                                         ("inner", 1 + ranks / 8))],
        "weak": [modelled("bq-mpi", ranks, {"block": [20, 40], "fanout": [2 * ranks, 40],
                                            "weak": True}, platform)
                 for ranks in RANKS for platform in (None, "gescher", "modern")],
        "scale": [modelled("bq-simd", ranks, {"block": [8, 12], "fanout": [256, 256]}, "modern")
                  for ranks in (64, 256, 1024)]}
    return {**{name: result(own, name) for name, own in records.items()}, **_shared_results()}


def compare_results():
    shapes = {
        "headline": [([50, 70], [99]), ([20, 40], [16, 40])],
        "blocks": [([m, m * 3 // 2], [32]) for m in (4, 8, 20, 50, 100, 200)],
        "scenarios": [([20, 40], [k]) for k in (4, 16, 64, 256, 1024)],
        "subtrees": [([20, 40], [kk, 8]) for kk in (2, 8, 32)],
        "depth": [([8, 12], fanout) for fanout in ([64], [8, 8], [4, 4, 4], [2] * 6)]}
    return {**_shared_results(), **{
        name: result([modelled(backend, 1, {"block": block, "fanout": fanout})
                      for block, fanout in own for backend in BACKENDS], name)
        for name, own in shapes.items()}}
