"""The keys that the export of a live network fills in, wherever the user has set none."""

import os
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from placement import METHODS, Request
from scenarios.errors import InputError, gathered_warnings
from scenarios.layouts.live import ROUTERS, SLEEPY, LiveNetwork
from scenarios.overrides import Table
from scenarios.readers import live_network_in
from scenarios.settings.layout import LayoutSettings
from scenarios.settings.paths import table_at


def fill_in_from_export(table: Table, changed: Collection[str], folder: Path) -> None:
    """`changed` are the keys that were overridden. The rest may be those of a saved result."""
    live = _live_network(table_at(table, ["layout"]), folder)
    sections = [table.get(name, {}) for name in ("protocol", "placement", "routing", "battery")]
    if live is None or not all(isinstance(each, dict) for each in sections):
        return
    protocol, placement, routing, battery = sections
    if str(protocol.setdefault("name", live.protocol)).lower() == live.protocol and live.preset:
        protocol.setdefault("preset", live.preset)
    if live.groups[SLEEPY]:
        routing.setdefault("leaves", [SLEEPY])
    battery.setdefault("mains", [ROUTERS])
    if any(key.startswith("placement.") for key in changed):
        # A saved scenario spells out what was implied, which must not count as the user's choice.
        for key, implied in (("existing", list(live.stations)), ("candidates", [ROUTERS])):
            if placement.get(key) == implied and f"placement.{key}" not in changed:
                del placement[key]
    for key, implied in _placement(live, placement):
        placement.setdefault(key, implied)
    table.update(protocol=protocol, placement=placement, routing=routing, battery=battery)


def _placement(live: LiveNetwork, placement: Table) -> Iterator[tuple[str, list[str]]]:
    """The stations stay, and new ones stand at routers, as far as the user's keys allow."""
    count = str(placement.get("stations", len(live.stations)))
    if "at" in placement or not count.isdecimal() or not count.strip("0"):
        return
    method = METHODS.get(str(placement.get("method")).lower())
    if not (method and method.lacks(Request(existing=[0]))):
        yield "existing", list(live.stations[: int(count[:9])])
    has_room = int(count[:9]) <= len(live.groups[ROUTERS]) and not placement.get("anywhere")
    if has_room and not (method and method.lacks(Request(candidates=[0]))):
        yield "candidates", [ROUTERS]


def _live_network(layout: dict[str, Any], folder: Path) -> LiveNetwork | None:
    """What is wrong with a file is said when its layout is built."""
    if "spacing" in layout:  # the links are then tunnels
        return None
    for key in ("links", "file"):
        if isinstance(layout.get(key), str | os.PathLike):
            written = {"file": layout[key], "encoding": layout.get("encoding")}
            with suppress(InputError, ValueError, OSError), gathered_warnings(silent=True):
                settings = LayoutSettings.model_validate(written, context={"folder": folder})
                if live := live_network_in(settings):
                    return live
    return None
