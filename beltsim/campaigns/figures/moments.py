"""A campaign as it stood at each moment."""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from beltsim.campaigns.record import CampaignRecord, Details
from beltsim.output.figures import style
from scenarios.layouts.graphs import Floats, Integers


@dataclass(frozen=True)
class Trouble:
    name: str
    marker: str
    colour: str
    ended_by: str | None = None
    is_fault: bool = True


# By the change that begins each.
TROUBLES = {
    "jam": Trouble("Jammed", "s", style.PINK, "unjam"),
    "cut": Trouble("Roof fall", "D", style.RED, "mend"),
    "crash": Trouble("Crashed", "x", style.RED, "reboot"),
    "battery_empty": Trouble("Battery empty", "x", style.INK),
    # In a roll-out:
    "activated": Trouble("New firmware", "o", style.GREEN, is_fault=False),
    "silent": Trouble("Silent", "o", style.ORANGE, is_fault=False),
    "install": Trouble("Installing", "s", style.BLUE, "installed", is_fault=False),
    "bad_image": Trouble("Bad image", "D", style.INK, "watchdog"),
    "swap_back": Trouble("Swapping back", "s", style.RED, "swapped_back", is_fault=False),
    "swapped_back": Trouble("Rolled back", "x", style.ORANGE),
}
RESTARTS = ("install", "bad_image", "swap_back")
_BEGUN_BY = {trouble.ended_by: change for change, trouble in TROUBLES.items()}
_IDLE_SHARE = 0.5


@dataclass(frozen=True)
class Spell:
    """One node's time in one kind of trouble."""

    change: str
    node: int
    from_s: float
    until_s: float  # infinite if it never ended


def spells(details: Details) -> list[Spell]:
    """The spells of faults and of a roll-out, in order of their beginning."""
    found = []
    begun: dict[tuple[str, int], list[float]] = defaultdict(list)
    times_s, nodes = details.incident_times_s.tolist(), details.incident_nodes.tolist()
    for time_s, node, change in zip(times_s, nodes, details.incident_changes, strict=True):
        if change in TROUBLES:
            begun[change, node].append(time_s)
        if change in _BEGUN_BY and (starts_s := begun[_BEGUN_BY[change], node]):
            found.append(Spell(_BEGUN_BY[change], node, starts_s.pop(0), time_s))
    for (change, node), starts_s in begun.items():
        found += [Spell(change, node, from_s, math.inf) for from_s in starts_s]
    silences = zip(details.silence_nodes.tolist(), details.silence_spells_s.tolist(), strict=True)
    found += [Spell("silent", node, *spell_s) for node, spell_s in silences]
    for node in np.flatnonzero(np.isfinite(details.confirmed_s)).tolist():
        found.append(Spell("activated", node, float(details.confirmed_s[node]), math.inf))
    return sorted(found, key=lambda spell: spell.from_s)


def end_s(details: Details) -> float:
    return float(details.sample_times_s[-1])


def horizon_s(details: Details) -> float:
    """Where a time axis should stop: at the end, unless nothing had arrived for long before it."""
    last_s = float(np.nanmax(details.milestones_s, initial=0.0))
    if len(details.wave):  # the installs come later
        return end_s(details)
    return 1.1 * last_s if 0 < last_s < _IDLE_SHARE * end_s(details) else end_s(details)


def session_s(result: CampaignRecord) -> float | None:
    """When a multicast session began to send fragments, if one did before the time axes stop."""
    start_s = result.multicast.start_s if result.multicast else None
    return start_s if start_s is not None and start_s < horizon_s(result.details) else None


def held_at(details: Details, time_s: float) -> Floats:
    """The share of the image that each node held, rounded down to a milestone before the end."""
    if time_s >= end_s(details):
        return details.held_share
    share: Floats = (details.milestones_s <= time_s).mean(axis=1)
    return share


def updated_steps(details: Details, most: int) -> tuple[Floats, Integers]:
    """When the count of updated nodes rose, and to what: every time, if `most` allows."""
    done_s = details.completion_time_s
    times_s = np.unique(np.append(done_s[np.isfinite(done_s)], 0.0))
    if len(times_s) > most:
        times_s = np.linspace(0, times_s[-1], most)
    return times_s, details.updated_by(times_s)
