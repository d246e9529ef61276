"""Exports of a live network, found by their content in whatever message or log wraps them.

Only names, addresses, roles and link qualities are taken, so no key can reach a result.
"""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from scenarios.errors import InputError
from scenarios.layouts.raw_layout import Graph
from scenarios.limits import MAX_NESTING
from scenarios.readers.live import openthread, zha, zigbee2mqtt
from scenarios.readers.live.scan import Scan, graph_of
from scenarios.settings.layout import LayoutSettings
from scenarios.text.decoding import read_noted

_JSON_START = re.compile(r'(?:\[\s*){0,3}\{\s*"|\A\s*(?:\[\s*)?"')
_OF_AN_EXPORT = re.compile(
    r'(?i)(links|nodes|relationship|nwk(Addr)?|rloc16)\\*"|digraph|@startuml|rloc16:'
)
_COLOUR = re.compile(r"\x1b\[[\d;]*m")
_GOES_ON = re.compile(r"\s*(,\s*[{\"]|[\]}])")


def read(path: Path, settings: LayoutSettings) -> Graph:
    notes: list[str] = []
    found = _Found(path.name)
    try:
        text = read_noted(path, settings.encoding, notes)
        found.in_text(
            _COLOUR.sub("", text).replace("\u00a0", " ")
        )  # as terminals and pages give it
        scan = found.scan()
    except InputError:
        raise
    except (KeyError, TypeError, AttributeError, ValueError) as error:
        what = f"an entry lacks {error}" if isinstance(error, KeyError) else "an entry is malformed"
        raise InputError(f"{path.name}: {what}. Export it again, and leave it unedited.") from None
    scan.notes += notes
    return graph_of(scan, path.name, settings)


@dataclass
class _Found:
    source: str
    maps: list[Scan] = field(default_factory=list)  # each of a whole network
    devices: list[dict[str, Any]] = field(default_factory=list)  # ZHA's
    reports: list[dict[str, Any]] = field(default_factory=list)  # a border router's
    damage: InputError | None = None  # in a text inside a message

    def scan(self) -> Scan:
        if self.maps:
            if len(self.maps) > 1:
                self.maps[-1].notes.append(f"Read the last of {len(self.maps):,} maps.")
            return self.maps[-1]
        if self.devices:
            return zha.from_json(self.devices)
        if self.reports:
            return openthread.from_diagnostics(self.reports)
        raise self.damage or InputError(
            f"{self.source}: names Zigbee or Thread devices, but holds no whole map of their "
            "links. It may be cut off. Export Zigbee2MQTT's network map, ZHA's answer to "
            'zha/devices, or OpenThread\'s "meshdiag topology children".'
        )

    def in_text(self, text: str, depth: int = 0) -> None:
        if zigbee2mqtt.GRAPHVIZ_NODE.search(text):
            self.maps.append(zigbee2mqtt.from_graphviz(text, self.source))
        elif zigbee2mqtt.PLANTUML_CARD.search(text):
            self.maps.append(zigbee2mqtt.from_plantuml(text, self.source))
        elif openthread.ROUTER_LINE.search(text) and not _JSON_START.match(text.lstrip()):
            self.maps.append(openthread.from_meshdiag(text, self.source))
        else:
            for document in self._documents(text):
                self._in_json(document, depth)

    def _in_json(self, value: Any, depth: int) -> None:
        if depth > MAX_NESTING:
            raise self._too_deep()
        if isinstance(value, str):
            if _OF_AN_EXPORT.search(value):
                try:
                    self.in_text(value, depth + 1)
                except InputError as error:  # a log message may quote the start of the map
                    self.damage = error
        elif isinstance(value, list) and zigbee2mqtt.is_early_map(value):
            self.maps.append(zigbee2mqtt.from_early_json(value))
        elif isinstance(value, dict) and zigbee2mqtt.is_map(value):
            self.maps.append(zigbee2mqtt.from_json(value))
        elif isinstance(value, dict) and zha.is_device(value):
            self.devices.append(value)
        elif isinstance(value, dict) and openthread.is_report(value):
            self.reports.append(value)
        elif isinstance(value, dict | list):
            for each in value.values() if isinstance(value, dict) else value:
                self._in_json(each, depth + 1)

    def _documents(self, text: str) -> Iterator[Any]:
        """The JSON in a text. A log's other messages may be broken, but not the export."""
        decoder, at = json.JSONDecoder(), 0
        while start := _JSON_START.search(text, at):
            try:
                document, at = decoder.raw_decode(text, start.end() - len(start[0].lstrip()))
            except RecursionError:
                raise self._too_deep() from None
            except json.JSONDecodeError as error:
                at = text.find("\n", error.pos) + 1 or len(text)
                if _OF_AN_EXPORT.search(text, start.start(), at):
                    raise self._cut_off(
                        f"line {error.lineno}, column {error.colno}", error.msg.removesuffix(" at")
                    ) from None
                continue
            if _GOES_ON.match(text, at) and _OF_AN_EXPORT.search(text, start.start(), at):
                line = text.count("\n", 0, start.start()) + 1
                raise self._cut_off(f"line {line}", "what leads up to this entry is damaged")
            yield document

    def _cut_off(self, place: str, reason: str) -> InputError:
        return InputError(
            f"{self.source}: {place}: the export is cut off or not valid JSON ({reason}). Export "
            "it again, straight into a file: logs and terminals shorten long messages."
        )

    def _too_deep(self) -> InputError:
        return InputError(f"{self.source}: is nested more than {MAX_NESTING} levels deep.")
