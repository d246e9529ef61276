"""Numbers with their units, rounded for people: in sentences, in tables and on axes.

Text that must read back exactly, as in a scenario file, comes from `scenarios.units` instead.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

NOTHING = "–"
LEAST_MARGIN = 0.001  # of a value
METRIC_UNITS = {"hops": "hops", "length": "m", "etx": "transmissions"}

_MULTIPLES = {  # largest first
    "s": {"h": 3600.0, "min": 60.0, "s": 1.0, "ms": 1e-3},
    "J": {"MJ": 1e6, "kJ": 1e3, "J": 1.0, "mJ": 1e-3, "µJ": 1e-6},
}
_LEAST_ON_AN_AXIS = {"h": 3, "min": 5}  # fewer of these read better in the next smaller unit


@dataclass(frozen=True)
class Amounts:
    """The parts of a whole."""

    title: str
    parts: Sequence[tuple[str, float]]
    unit: str
    colour: str


def quantity(value: float | None, unit: str, *, keep_seconds: bool = False) -> str:
    """Seconds ("s") and joules ("J") take the multiple that suits them. Other units stay."""
    if value is None:
        return NOTHING
    if value < 0:
        return "−" + quantity(-value, unit, keep_seconds=keep_seconds)
    if unit == "J":
        return joules(value)
    if unit == "s" and not keep_seconds:
        return duration(value)
    return f"{figure(value)} {'hop' if (value, unit) == (1, 'hops') else unit}".rstrip()


def with_margin(value: float | None, margin: float | None, unit: str) -> str:
    """A value as in "12.3 ± 0.45 s". A margin too small to touch the last digit is left out."""
    if value is None or not margin or margin < LEAST_MARGIN * abs(value):
        return quantity(value, unit)
    _, multiple = quantity(max(abs(value), margin), unit).split(" ", 1)
    worth = _MULTIPLES[unit].get(multiple)
    if worth is None or multiple in ("h", "min"):  # such as "2 min 9 s"
        return f"{quantity(value, unit)} ± {quantity(margin, unit)}"
    rounded = float(f"{margin / worth:.2g}")
    return f"{figure(value / worth)} ± {figure(rounded)} {multiple}".replace("-", "−")


def axis_unit(largest: float, unit: str) -> tuple[str, float]:
    """The multiple of "s" or "J" for an axis that reaches this far, and its worth."""
    for multiple, worth in _MULTIPLES[unit].items():
        if largest >= worth * _LEAST_ON_AN_AXIS.get(multiple, 1):
            return multiple, worth
    return (multiple, worth) if largest > 0 else (unit, 1.0)


def figure(value: float) -> str:
    """Three significant digits, or a whole number, without an exponent."""
    if value == 0 or abs(value) >= 100:
        return f"{value:,.0f}"
    text = f"{value:.{2 - math.floor(math.log10(abs(value)))}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def duration(seconds: float) -> str:
    if seconds < 1:
        return f"{figure(seconds * 1000)} ms" if seconds else "0 s"
    if seconds < 119.5:
        return f"{figure(seconds)} s"
    minutes, rest = divmod(round(seconds), 60)
    if minutes < 60:
        return f"{minutes} min {rest} s" if rest else f"{minutes} min"
    hours, minutes = divmod(round(seconds / 60), 60)
    return f"{hours:,} h {minutes} min" if minutes else f"{hours:,} h"


def rounded_up(seconds: float) -> float:
    """A round time that is no earlier, and that `duration` writes exactly."""
    if seconds < 100:
        digits = 1 - math.floor(math.log10(seconds or 1))
        return round(math.ceil(round(seconds * 10.0**digits, 6)) / 10.0**digits, digits)
    step = 10 if seconds < 1200 else 60 if seconds < 18_000 else 600
    return step * math.ceil(seconds / step)


def percent(share: float) -> str:
    return f"{figure(100 * share)} %"


def joules(energy_j: float) -> str:
    for unit, worth in _MULTIPLES["J"].items():
        if abs(energy_j) >= worth:
            return f"{figure(energy_j / worth)} {unit}"
    return f"{figure(energy_j * 1e9)} nJ" if energy_j else "0 J"
