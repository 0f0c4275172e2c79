"""The load-balance bound: the speed-up that free messages would give, since nodes stay whole."""

import math

from .data.model import Instance, Record

BOUND_METHOD = ("The load-balance bound gives the busiest rank its whole nodes, the root among "
                "them, and makes messages free.")


def _busiest_flops(instance: Instance, ranks: int) -> float:
    """Of a regular tree; docs/method.md has the flops of a node."""
    m, n = instance.block
    rows, link, inner = m * m * n + m**3 / 3, m * m * n + m * n * n, n**3 / 3 + n * n * m
    *heads, leaves = (math.ceil(math.prod(instance.fanout[:stage + 1]) / ranks)
                      for stage in range(len(instance.fanout)))
    return rows + inner + sum(heads) * (rows + link + inner) + leaves * (rows + link)


def speedup_bound(base: Record, record: Record) -> float | None:
    """By what the busiest rank was charged, or else by its flops."""
    if record.busiest:
        return base.time / record.busiest
    if not (record.instance.block and record.instance.fanout):
        return None
    return _busiest_flops(record.instance, base.ranks) / _busiest_flops(record.instance,
                                                                        record.ranks)


def efficiency_bound(base: Record, record: Record) -> float | None:
    bound = speedup_bound(base, record)
    return bound and bound * base.ranks / record.ranks
