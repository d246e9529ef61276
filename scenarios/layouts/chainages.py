"""Chainages: the distances along each roadway by which a site's staff locate things."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scenarios.errors import InputError, squashed
from scenarios.layouts.graphs import Floats, Indices
from scenarios.layouts.tunnels import Stretches, Tunnels
from scenarios.settings.layout import METRES_PER_UNIT
from scenarios.text.phrases import listed
from scenarios.units import LENGTH

FEET = ("ft", "us-ft")
TOLERANCE_M = 0.5  # a chainage this far past the end of its roadway is that end

_PREFIX = r"(?:chainage|ch|stationing|station|sta|km|pk|[zyd]?k)"
_WRITTEN = re.compile(
    rf"(?P<prefix>{_PREFIX})?[ .:]*(?P<sign>-?)(?:(?P<whole>\d{{1,6}}) ?\+ ?)?"
    r"(?P<number>\d[\d.,' ]{0,20}?(?:e\+?\d\d?)?) ?(?P<unit>[a-z]*)"
)
_START = re.compile(rf"(?i)(?:^|(?<=[ ,]))(?:{_PREFIX}[ .:]*)?-?\d[\d.,+ ]*[a-z]*$")
_UNIT_OF = {worth: name for name, worth in METRES_PER_UNIT.items()}
_LONGEST_TEXT = 300


@dataclass(frozen=True)
class Written:
    """A chainage in its parts, such as "CH", "12", "400.5" and no unit for "CH 12+400.5"."""

    sign: int
    whole: str  # before the plus sign, if there is one
    number: str
    unit: str | None
    has_prefix: bool

    @classmethod
    def of(cls, text: str) -> "Written | None":
        plain = unicodedata.normalize("NFKC", text[:60]).casefold().replace("−", "-").strip()
        match = _WRITTEN.fullmatch(plain)
        if not match or (match["unit"] and LENGTH.units.get(match["unit"]) not in _UNIT_OF):
            return None
        unit = _UNIT_OF[LENGTH.units[match["unit"]]] if match["unit"] else None
        if match["prefix"] == "km" and not match["whole"]:
            unit = unit or "km"
        sign = -1 if match["sign"] else 1
        written = cls(sign, match["whole"] or "", match["number"], unit, bool(match["prefix"]))
        return written if not written.whole or written.group in (100, 1000) else None

    @property
    def group(self) -> int:
        """What one before the plus sign is worth: 1,000 in 12+400, and 100 in 124+00."""
        digits = re.fullmatch(r"(\d+)(?:[.,]\d+)?", self.number)
        return int(10 ** len(digits[1])) if self.whole and digits else 0

    def metres(self, unit: str, number: float | None = None) -> float:
        """`unit` serves where it has none. `number` is its last part, if that is read already."""
        unit = self.unit or unit
        if self.whole:
            number = int(self.whole) * self.group + float(self.number.replace(",", "."))
            unit = unit if unit in FEET else "m"
        elif number is None:
            try:
                number = float(re.sub(r"[ ']|,(?=\d{3}(?!\d))", "", self.number).replace(",", "."))
            except ValueError:
                raise InputError(f'"{self.number}" is not a number.') from None
        return self.sign * number * METRES_PER_UNIT[unit]


def chainage_in_words(roadway: str, chainage_m: float, unit: str, decimals: int = 2) -> str:
    """A place as in "Northbound, ch 13+220", or in feet "Northbound, ch 433+73"."""
    digits, value = 2 if unit in FEET else 3, round(chainage_m / METRES_PER_UNIT[unit], decimals)
    whole, rest = divmod(abs(value), 10**digits)
    after = f"{rest:0{digits + 3}.2f}".rstrip("0").rstrip(".")
    words = f"ch {'-' if value < 0 else ''}{whole:.0f}+{after}"
    return f"{roadway}, {words}" if roadway else words


def roadway_and_chainage(words: str) -> list[tuple[str, Written]]:
    """The ways to read `words` as a roadway, perhaps without a name, and a chainage."""
    found = []
    for at in range(min(len(words), _LONGEST_TEXT)):
        if _START.match(words, at) and (written := Written.of(words[at:])):
            before = words[:at].strip()
            if written.has_prefix or written.whole or written.unit or before.endswith(","):
                found.append((before.removesuffix(",").strip(), written))
    return found


def range_in_words(ends_m: Floats, unit: str) -> str:
    low, high = (chainage_in_words("", each, unit) for each in (ends_m.min(), ends_m.max()))
    return f"from {low} to {high}"


@dataclass(frozen=True, eq=False)
class Chainages:
    """The chainages of all segments, in the order of their offsets."""

    roadways: Sequence[str]
    roadway: Indices  # -1 for a segment without chainages
    offset_m: Floats
    length_m: Floats
    ends_m: Floats  # (s, 2)
    corners: Indices  # (s, 2)
    unit: str  # in which they are shown: "m", or one of `FEET`

    @classmethod
    def of(
        cls, tunnels: Tunnels, stretches: Stretches, names: Sequence[str], unit: str
    ) -> "Chainages | None":
        """The chainages of tunnels whose lines have these `names`, if they have any."""
        if tunnels.chainage_m is None or np.isnan(tunnels.chainage_m).all():
            return None
        segment, ends_m = stretches.segment, tunnels.chainage_m[stretches.segment]
        is_reversed = stretches.walked[:, 0] != tunnels.ends[segment, 0]
        ends_m[is_reversed] = ends_m[is_reversed, ::-1]
        is_known, roadway = ~np.isnan(ends_m[:, 0]), np.full(len(segment), -1)
        roadways, roadway[is_known] = np.unique(
            tunnels.roadway_names(names)[segment[is_known]], return_inverse=True
        )
        steps = stretches.offset_m, tunnels.length_m[segment]
        return cls(roadways.tolist(), roadway, *steps, ends_m, stretches.walked, unit)

    def words_at(self, offset_m: Floats, decimals: int) -> list[str]:
        """Each point's roadway and chainage, or no text where it has none."""
        step = np.maximum(np.searchsorted(self.offset_m, offset_m, "right") - 1, 0)
        share = (offset_m - self.offset_m[step]) / np.maximum(self.length_m[step], 1e-9)
        start_m, stop_m = self.ends_m[step].T
        chainage_m = start_m + share.clip(0, 1) * (stop_m - start_m)
        return [
            chainage_in_words(self.roadways[each], at_m, self.unit, decimals) if each >= 0 else ""
            for each, at_m in zip(self.roadway[step].tolist(), chainage_m.tolist(), strict=True)
        ]

    def words_at_corner(self, corner: int) -> str:
        """The corner's chainage on the longest roadway that has one there, or no text."""
        if (end := self._best_end.get(corner)) is None:
            return ""
        roadway = self.roadways[self.roadway[end >> 1]]
        return chainage_in_words(roadway, float(self.ends_m.flat[end]), self.unit)

    def offset_of(self, words: str) -> float | None:
        """The point that `words` give the chainage of, or None if they give none."""
        number = {squashed(name): at for at, name in enumerate(self.roadways)}
        for name, written in roadway_and_chainage(words):
            if not name or squashed(name) in number:
                roadways = [number[squashed(name)]] if name else list(range(len(self.roadways)))
                return self._offset_on(roadways, written.metres(self.unit), words)
        return None

    def _offset_on(self, roadways: list[int], chainage_m: float, words: str) -> float:
        steps = np.flatnonzero(np.isin(self.roadway, roadways))
        ends_m = self.ends_m[steps]
        beyond_m = np.maximum(ends_m.min(axis=1) - chainage_m, chainage_m - ends_m.max(axis=1))
        fitting = [
            self.roadways[at] for at in np.unique(self.roadway[steps[beyond_m <= TOLERANCE_M]])
        ]
        if len(fitting) > 1:
            example = chainage_in_words(fitting[-1], chainage_m, self.unit)
            raise InputError(f'"{words}" fits {listed(fitting)}. Write it like "{example}".')
        if not fitting:
            name = self.roadways[roadways[0]] if len(roadways) == 1 else ""
            gaps = ", with gaps" * bool(ends_m.min() < chainage_m < ends_m.max())
            raise InputError(
                f'"{words}" is not in {name or "the tunnels"}, whose chainages run '
                f"{range_in_words(ends_m, self.unit)}{gaps}."
            )
        step = steps[beyond_m.argmin()]
        start_m, stop_m = self.ends_m[step]
        along_m = (chainage_m - start_m) / (stop_m - start_m or 1) * self.length_m[step]
        inside_m = min(1e-6, self.length_m[step] / 2)  # the next segment may lie elsewhere
        return float(
            self.offset_m[step] + np.clip(along_m, inside_m, self.length_m[step] - inside_m)
        )

    @cached_property
    def _best_end(self) -> dict[int, int]:
        ends = np.flatnonzero(np.repeat(self.roadway >= 0, 2))
        roadway_m = np.bincount(self.roadway + 1, self.length_m)[self.roadway[ends >> 1] + 1]
        ends = ends[np.argsort(roadway_m, kind="stable")]
        return dict(zip(self.corners.ravel()[ends].tolist(), ends.tolist(), strict=True))
