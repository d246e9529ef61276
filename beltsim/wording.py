"""Figures and results in words, for the terminal, notebooks and the report."""

import math
from collections.abc import Sequence

from beltsim.summary import Summary
from scenarios.text.phrases import counted as counted
from scenarios.units import SIZE

ENERGY_UNITS = {"MJ": 1e6, "kJ": 1e3, "J": 1.0, "mJ": 1e-3, "µJ": 1e-6}  # largest first
WHY_MISSED = {
    "battery_empty": "the battery ran out",
    "crashed": "crashed",
    "unreachable": "no working path from a node with the image",
    "protocol_stopped": "the protocol stopped sending",
    "stalled": "nothing arrived within stall_limit",
    "time_limit": "time_limit was reached",
}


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


def percent(share: float) -> str:
    return f"{figure(100 * share)} %"


def joules(energy_j: float) -> str:
    for unit, worth in ENERGY_UNITS.items():
        if abs(energy_j) >= worth:
            return f"{figure(energy_j / worth)} {unit}"
    return f"{figure(energy_j * 1e9)} nJ" if energy_j else "0 J"


def listed(ids: Sequence[str], most: int = 8) -> str:
    more = f" and {len(ids) - most:,} more" if len(ids) > most else ""
    return ", ".join(ids[:most]) + more


def printable(text: str) -> str:
    """Names from a file must not steer the terminal."""
    return "".join(each if each.isprintable() else "?" for each in text)


def aligned(rows: Sequence[Sequence[str]]) -> str:
    """Rows of text as left-aligned columns."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


def result_rows(result: Summary) -> list[tuple[str, str]]:
    image = SIZE.format(result.image_bytes)
    chosen = "fixed" if result.placement.method == "at" else f"by {result.placement.method}"
    rows = [
        ("Campaign", f"{result.name}: {image} by {result.protocol}, seed {result.seed}"),
        ("Stations", f"{listed(result.stations)} ({chosen})"),
        ("Farthest node", counted(result.max_hops, "hop")),
        ("Updated", f"{result.updated:,} of {counted(result.nodes, 'node')}: {result.status}"),
        ("Time", _time(result)),
        ("Energy", _energy(result)),
    ]
    if worst := result.worst_node:
        cost = f"{percent(worst.battery_share)} of its battery"
        days = f"{figure(worst.service_days)} days of service"
        rows.append(("Worst node", f"{worst.id}: {joules(worst.energy_j)}, {cost}, {days}"))
    frames = result.frames
    lost = sum(frames.lost.values())
    rows.append(("Frames", f"{frames.sent:,} sent; {frames.received:,} received, {lost:,} lost"))
    if result.emptied:
        rows.append(("Empty batteries", f"{len(result.emptied):,}: {listed(result.emptied)}"))
    for reason, ids in result.missed.items():
        rows.append(("Missed", f"{counted(len(ids), 'node')}, {WHY_MISSED[reason]}: {listed(ids)}"))
    return rows


def _time(result: Summary) -> str:
    if result.completion_time_s is None:
        return f"ended after {duration(result.elapsed_s)}"
    last = "" if result.last_node is None else f"; the last node was {result.last_node}"
    return duration(result.completion_time_s) + last


def _energy(result: Summary) -> str:
    by_state = {state: spent for state, spent in vars(result.energy_j).items() if spent}
    total = joules(by_state.pop("total", 0.0))
    parts = ", ".join(f"{state} {joules(spent)}" for state, spent in by_state.items())
    return f"{total} ({parts})" if parts else total
