"""The settings to fit, each with the range in which it is sought."""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from scenarios import units
from scenarios.campaign import Campaign
from scenarios.errors import InputError
from scenarios.ranges import setting_at
from scenarios.scenario import Scenario, traits
from scenarios.settings.uncertain import ends_of
from simulator.kernel.clock import SECOND

MOST_UNKNOWNS = 4

# From 0 to the first figure. Below the second, a change matters by its size and not its ratio.
_USUAL = {
    "radio.loss": (0.6, 0.1),
    "mac.processing_delay": (0.1, 0.002),
    "protocol.block_delay": (5.0, 0.01),
    "protocol.pace": (5.0, 0.01),
    "radio.hop_delay": (300.0, 0.05),
    "radio.burst": (30.0, 0.05),
}
_DIMENSIONS = [
    each
    for each in vars(units).values()
    if isinstance(each, units.Dimension) and each.name != "a share"
]
_REACH = 8  # any other key is sought within this factor of the scenario's value
_TO_SI = {units.DURATION.name: (1 / SECOND, "s"), units.CHARGE.name: (3.6, "C")}


@dataclass(frozen=True)
class Unknown:
    """Values are in SI units. The search sees the range as places from 0 to 1."""

    key: str
    own: float  # the scenario's value
    low: float
    high: float
    knee: float  # places are even in the logarithm of (value − low + knee)
    dimension: units.Dimension | None = None
    is_whole: bool = False

    @property
    def unit(self) -> str:
        if self.dimension is None:
            return ""
        shown = (name for name, worth in self.dimension.units.items() if worth == 1)
        return _TO_SI.get(self.dimension.name, (1, next(shown, "")))[1]

    def value_at(self, place: float) -> float:
        span = math.log1p((self.high - self.low) / self.knee)
        value = min(self.low + self.knee * math.expm1(place * span), self.high)
        return round(value) if self.is_whole else float(f"{value:.4g}")

    def place_of(self, value: float) -> float:
        above = min(max(value, self.low), self.high) - self.low
        return math.log1p(above / self.knee) / math.log1p((self.high - self.low) / self.knee)

    def written(self, value: float) -> Any:
        """As a scenario file has it."""
        if self.dimension is None:
            return round(value) if self.is_whole else value
        inner = float(f"{value / self._worth:.10g}")
        return self.dimension.format(round(inner) if self.dimension.whole else inner)

    def read(self, written: object) -> float:
        return (self.dimension or units.SHARE).parse(written) * self._worth

    @property
    def _worth(self) -> float:
        return _TO_SI.get(self.dimension.name, (1.0,))[0] if self.dimension else 1.0


def unknowns_for(
    campaign: Campaign,
    fit: str | Iterable[str] | None,
    load: Callable[[dict[str, Any]], Scenario],
) -> list[Unknown]:
    """`fit` has keys, each perhaps with "=LOW..HIGH". `load` applies changes to the scenario."""
    if fit is None:
        asked = _that_matter(campaign)
    else:
        asked = [each.strip() for each in (fit.split(",") if isinstance(fit, str) else fit)]
        asked = [each for each in asked if each]
    if not 1 <= len(asked) <= MOST_UNKNOWNS:
        raise InputError(f"--fit takes from 1 to {MOST_UNKNOWNS} keys, not {len(asked)}.")
    found: dict[str, Unknown] = {}
    for each in asked:
        key, _, limits = (part.strip() for part in each.partition("="))
        try:
            if key.lower() in found:
                raise InputError("it is named twice")
            found[key.lower()] = _unknown(key.lower(), limits, campaign, load)
        except InputError as error:
            raise InputError(f"--fit {each[:80]}: {str(error).rstrip('.?')}.") from None
    return list(found.values())


def _that_matter(campaign: Campaign) -> list[str]:
    stack = traits(campaign.scenario)
    if not stack.sends_frames:
        return ["radio.hop_delay"]
    keys = ["protocol.block_delay"] if "block_delay" in campaign.parameters else []
    return [*keys, "radio.loss", *["mac.processing_delay"] * stack.uses_mac]


def _unknown(
    key: str, limits: str, campaign: Campaign, load: Callable[[dict[str, Any]], Scenario]
) -> Unknown:
    ends = ends_of(limits) if limits else None
    written = _own_value(key, campaign)
    if written is None and ends is None:
        try:
            load({key: "1"})
        except InputError as error:
            if "unknown" in str(error).lower() or "Did you mean" in str(error):
                raise
        raise InputError("the scenario has no value to start from. Add a range: KEY=LOW..HIGH")
    if key in ("seed", "format", "goal") or key.startswith(("layout.", "placement.")):
        raise InputError("the network and its stations are taken as given")
    unknown = _like(key, ends[1] if written is None and ends else written)
    unknown = replace(unknown, own=unknown.read(ends[0] if written is None and ends else written))
    if ends is not None:
        low, high = map(unknown.read, ends)
        if low >= high:
            raise InputError("the lower end comes first")
        knee = low if low > 0 else _USUAL.get(key, (0, (high - low) / 10))[1]
        unknown = replace(unknown, low=low, high=high, knee=knee)
    elif key in _USUAL:
        high, knee = _USUAL[key]
        unknown = replace(unknown, high=max(high, unknown.own), knee=knee)
    elif unknown.own > 0:
        low = unknown.own / _REACH
        unknown = replace(unknown, low=low, high=unknown.own * _REACH, knee=low)
    else:
        raise InputError("add the range in which to seek it: KEY=LOW..HIGH")
    return _within_bounds(unknown, load, may_shrink=ends is None)


def _own_value(key: str, campaign: Campaign) -> object:
    if key == "radio.hop_delay":
        return units.DURATION.format(campaign.hop_delay_ns)
    with suppress(KeyError):  # loading it will name the keys that there are
        return setting_at(campaign.scenario, key).written
    return None


def _like(key: str, written: object) -> Unknown:
    """An unknown of the kind that this value shows, as yet without a range."""
    unknown = Unknown(key, 0.0, 0.0, 0.0, 0.0)
    if isinstance(written, int | float) and not isinstance(written, bool):
        return replace(unknown, is_whole=isinstance(written, int))
    for dimension in (None, *_DIMENSIONS):
        with suppress(InputError):
            (dimension or units.SHARE).parse(written)
            return replace(unknown, dimension=dimension, is_whole=dimension is units.SIZE)
    raise InputError("only a number or a quantity can be fitted")


def _within_bounds(
    unknown: Unknown, load: Callable[[dict[str, Any]], Scenario], may_shrink: bool
) -> Unknown:
    """A range of our own choosing is narrowed until the scenario takes both of its ends."""
    ends, own = [], unknown.place_of(unknown.own)
    for end in (0.0, 1.0):
        for share in (1.0, 0.75, 0.5, 0.25, 0.0):
            value = unknown.value_at(own + share * (end - own))
            try:
                load({unknown.key: unknown.written(value)})
                break
            except InputError:
                if not may_shrink or not share:
                    raise
        ends.append(value)
    if ends[0] >= ends[1]:
        raise InputError("add the range in which to seek it: KEY=LOW..HIGH")
    return replace(unknown, low=ends[0], high=ends[1])
