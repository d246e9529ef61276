"""Quantities written with their units, such as "100 m" or "2 min"."""

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from scenarios.errors import InputError

_QUANTITY = re.compile(r"([+-]?(?:\d[\d.,_]*|[.,]\d+)(?:[eE][+-]?\d{1,3})?)(.*)")
_GROUPED_OR_DECIMAL = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")
_LARGEST = 1e30


@dataclass(frozen=True)
class Dimension:
    """A kind of quantity, with the worth of each unit in the unit used inside."""

    name: str
    example: str
    units: Mapping[str, float]
    shown: tuple[str, ...]  # units for writing, largest first
    whole: bool = False
    bare: bool = False  # whether a number alone can only mean one thing

    def parse(self, written: object) -> float:
        """The value in the inner unit. Raises `InputError` where it is unclear."""
        if isinstance(written, bool) or not isinstance(written, str | int | float):
            raise InputError(f'expected {self.name}, such as "{self.example}"')
        match = _QUANTITY.fullmatch(_squeeze(str(written)))
        if not match:
            raise InputError(f'"{written}" is not {self.name}. Write it like "{self.example}"')
        number, unit = _number(match[1]), match[2]
        if unit:
            number *= Decimal(str(self._worth(unit, written)))
        elif number and not self.bare:
            usual = self.example.split(" ", 1)[1]
            raise InputError(f'{written} has no unit. Write it like "{written} {usual}"')
        if abs(number) > _LARGEST:
            raise InputError(f'"{written}" is too large')
        return round(number) if self.whole else float(number)

    def format(self, value: float) -> str:
        """The shortest natural text that reads back as exactly `value`."""
        for unit in self.shown:
            scaled = value / self.units[unit]
            text = f"{scaled:.10g} {unit}"
            natural = abs(scaled) >= 1 and math.isclose(scaled, round(scaled, 3), rel_tol=1e-12)
            if natural and self.parse(text) == value:
                return text
        unit = self.shown[-1] if value else self.example.split(" ", 1)[1]
        exact = Decimal(str(value)) / Decimal(str(self.units[unit]))
        return f"{exact.normalize():f} {unit}"

    def _worth(self, unit: str, written: object) -> float:
        if unit in self.units:
            return self.units[unit]
        # Letter case is forgiven unless it changes the meaning, as in kb (bits) and kB.
        alike = {worth for name, worth in self.units.items() if name.lower() == unit.lower()}
        if len(alike) == 1 and not re.fullmatch(r"[KMk]i?b|M[JW]|Mm", unit):
            return alike.pop()
        short = ", ".join(name for name in self.units if len(name) < 5 or "/" in name)
        raise InputError(f'"{written}" is not {self.name}: the unit must be one of {short}')


def legible(written: object) -> object:
    """A duration such as "499999.744 us" as "500 ms", for people. Anything else stays as it is."""
    if not (isinstance(written, str) and re.fullmatch(r"[\d.]+ [un]s", written)):
        return written
    return DURATION.format(round(float(f"{DURATION.parse(written):.5g}")))


def _squeeze(text: str) -> str:
    plain = unicodedata.normalize("NFKC", text).replace("μ", "u").replace("−", "-")
    return re.sub(r"[\s^]", "", plain)


def _number(text: str) -> Decimal:
    if _GROUPED_OR_DECIMAL.fullmatch(text):
        raise InputError(
            f'"{text}" is ambiguous: write {text.replace(",", "")} or {text.replace(",", ".")}'
        )
    try:
        return Decimal(text.replace(",", "."))
    except ArithmeticError:
        raise InputError(f'"{text}" is not a number. Write it without separators') from None


def _spelt(worth: float, names: str) -> dict[str, float]:
    return dict.fromkeys(names.split(), worth)


LENGTH = Dimension(
    "a length",
    "100 m",
    {"mm": 1e-3, "cm": 1e-2, "km": 1e3, "in": 0.0254, "yd": 0.9144, "mi": 1609.344}
    | _spelt(1, "m metre metres meter meters")
    | _spelt(0.3048, "ft foot feet"),
    shown=("m",),
)
DURATION = Dimension(
    "a duration",
    "30 s",
    {"ns": 1, "us": 10**3, "ms": 10**6}
    | _spelt(10**9, "s sec second seconds")
    | _spelt(60 * 10**9, "min mins minute minutes")
    | _spelt(3600 * 10**9, "h hr hour hours")
    | _spelt(86400 * 10**9, "d day days"),
    shown=("h", "min", "s", "ms", "us", "ns"),
    whole=True,
)
SIZE = Dimension(
    "a size",
    "24 KiB",
    {"kB": 1000, "KiB": 2**10, "MB": 10**6, "MiB": 2**20, "GB": 10**9, "GiB": 2**30}
    | _spelt(1, "B byte bytes"),
    shown=("MiB", "KiB", "B"),
    whole=True,
    bare=True,
)
_JOULES = {"pJ": 1e-12, "nJ": 1e-9, "uJ": 1e-6, "mJ": 1e-3, "J": 1.0}
ENERGY = Dimension("an energy", "5 J", _JOULES | {"kJ": 1e3, "mWh": 3.6, "Wh": 3600}, ("J",))
ENERGY_PER_BIT = Dimension(
    "an energy per bit", "50 nJ/bit", {f"{u}/bit": w for u, w in _JOULES.items()}, ("nJ/bit",)
)
ENERGY_PER_BYTE = Dimension(
    "an energy per byte", "1 uJ/B", {f"{u}/B": w for u, w in _JOULES.items()}, ("uJ/B",)
)
AMPLIFIER = Dimension(
    "an amplifier energy",
    "100 pJ/bit/m^2",
    {f"{u}/bit/{area}": w for u, w in _JOULES.items() for area in ("m^2", "m2")},
    shown=("pJ/bit/m^2",),
)
SPEED = Dimension(
    "a speed",
    "1.2 m/s",
    {"m/s": 1, "m/min": 1 / 60, "km/h": 1 / 3.6, "ft/s": 0.3048, "mph": 0.44704},
    shown=("m/s",),
)
CHARGE = Dimension("a charge", "2500 mAh", {"uAh": 1e-3, "mAh": 1, "Ah": 1e3}, ("mAh",))
CURRENT = Dimension(
    "a current", "20 mA", {"nA": 1e-9, "uA": 1e-6, "mA": 1e-3, "A": 1}, ("mA", "uA")
)
VOLTAGE = Dimension("a voltage", "3 V", {"mV": 1e-3, "V": 1}, ("V",))
BIT_RATE = Dimension(
    "a bit rate",
    "250 kbit/s",
    _spelt(1, "bit/s bps") | _spelt(1e3, "kbit/s kbps") | _spelt(1e6, "Mbit/s Mbps"),
    shown=("kbit/s", "bit/s"),
)
FREQUENCY = Dimension("a frequency", "868 MHz", {"MHz": 1e6, "GHz": 1e9}, ("MHz",))
LEVEL = Dimension("a power level", "-95 dBm", {"dBm": 1}, ("dBm",), bare=True)
GAIN = Dimension("a gain or loss", "10 dB", {"dB": 1}, ("dB",), bare=True)
GAIN_PER_LENGTH = Dimension("a loss per length", "20 dB/km", {"dB/m": 1, "dB/km": 1e-3}, ("dB/km",))
CONDUCTIVITY = Dimension(
    "a conductivity", "0.05 S/m", {"mS/m": 1e-3, "S/m": 1}, ("S/m",), bare=True
)
ANGLE = Dimension(
    "an angle", "1 deg", _spelt(1, "deg degree degrees °") | {"rad": math.degrees(1)}, ("deg",)
)
DRIFT = Dimension("a clock error", "40 ppm", {"ppm": 1e-6, "%": 1e-2}, ("ppm",))
RATE = Dimension(
    "a rate",
    "0.5 /h",
    {
        f"{per}{unit}": 3600 / seconds
        for per in ("/", "per")
        for unit, seconds in (("s", 1), ("min", 60), ("h", 3600), ("hour", 3600), ("day", 86400))
    },
    shown=("/h",),
)
SHARE = Dimension("a share", "10 %", {"%": 1e-2}, ("%",), bare=True)
