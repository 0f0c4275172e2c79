"""Numbers as text."""

import math
from typing import Callable, Iterable


def digits(value: float) -> str:
    """Three significant digits, without an exponent where that stays short."""
    if value == 0 or not 1e-6 <= abs(value) < 1e7:
        return f"{value:.3g}"
    decimals = 2 - math.floor(math.log10(abs(float(f"{value:.3g}"))))
    return f"{value:,.{max(decimals, 0)}f}"


def _scaled(value: float, units: dict[str, float], trim: bool) -> str:
    rounded = float(f"{value:.3g}")
    fitting = [unit for unit, size in units.items() if size <= rounded]
    unit = fitting[-1] if fitting else next(iter(units))
    return f"{(tick if trim else digits)(value / units[unit])} {unit}"


def tick(value: float) -> str:
    """Without trailing zeros, for an axis."""
    return f"{value:,.0f}" if 1000 <= value < 1e7 else f"{value:.3g}"


def seconds(value: float, trim: bool = False) -> str:
    return _scaled(value, {"ns": 1e-9, "µs": 1e-6, "ms": 1e-3, "s": 1.0}, trim)


def size(value: float, trim: bool = False) -> str:
    return _scaled(value, {"B": 1.0, "kB": 1e3, "MB": 1e6, "GB": 1e9, "TB": 1e12}, trim)


def quantity(value: float, unit: str) -> str:
    """With a metric prefix where the unit takes one."""
    if not value or unit not in ("s", "B", "B/s", "flop/s"):
        return f"{value:g} {unit}".strip()
    if unit == "s":
        return seconds(value, trim=True)
    prefixes = {"": 1.0, "k": 1e3, "M": 1e6, "G": 1e9, "T": 1e12}
    return _scaled(value, {prefix + unit: factor for prefix, factor in prefixes.items()}, trim=True)


def percent(share: float) -> str:
    if 0 < share < 0.0005:
        return "<0.1%"
    return f"{share:.1%}" if 0 < share < 0.0995 else f"{share:.0%}"


def times(ratio: float) -> str:
    return f"{digits(ratio)}×"


def exponent(value: float) -> str:
    return f"{value:.1e}"


def listed(parts: Iterable[str]) -> str:
    *others, last = list(dict.fromkeys(parts)) or ["none"]
    return f"{', '.join(others)} and {last}" if others else last


def between(values: Iterable[float], style: Callable[[float], str]) -> str:
    """The least and the largest, or one of them if they read the same."""
    ordered = sorted(values)
    return " to ".join(dict.fromkeys(map(style, ordered[:1] + ordered[-1:])))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}" + ("" if count == 1 else "s")
