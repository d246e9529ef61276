"""Zigbee2MQTT's network map: raw JSON, Graphviz or PlantUML.

In each, a link runs from a neighbour to the router in whose table it stands.
"""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from scenarios.errors import InputError, squashed
from scenarios.layouts.link_quality import ZIGBEE_LOSS
from scenarios.layouts.live import COORDINATOR, END_DEVICE, ROUTER, UNKNOWN, plain_address
from scenarios.readers.live.scan import Device, Heard, Scan, number, whole
from scenarios.text.cells import plain_name

_ROLES = {"coordinator": COORDINATOR, "router": ROUTER, "enddevice": END_DEVICE}

_ADDRESS = r"(0x[0-9a-fA-F]{16})"
# Names are written unescaped, so the text need not be valid DOT.
GRAPHVIZ_NODE = re.compile(
    rf'"{_ADDRESS}"\s*\[([^\]]{{0,300}}?)label\s*=\s*"\{{(.{{0,1000}}?)\}}"([^\]]{{0,300}})\]', re.S
)
_GRAPHVIZ_EDGE = re.compile(rf'"{_ADDRESS}"\s*->\s*"{_ADDRESS}"\s*(\[[^\]]{{0,5000}}\]+)?')
_EDGE_LABEL = re.compile(r'label\s*=\s*"?(\d+)')
PLANTUML_CARD = re.compile(rf"card {_ADDRESS} \[[ \t]*\n(.{{0,1000}}?)\n[ \t]*\]", re.S)
_PLANTUML_ARROW = re.compile(rf"{_ADDRESS} +--> +{_ADDRESS} *: *(\w*)")
_SHORT = re.compile(r"\((0x[0-9a-fA-F]{1,4}|\d{1,5})\)")


def role_named(written: object) -> str:
    return _ROLES.get(squashed(plain_name(str(written))), UNKNOWN)


def is_map(value: Mapping[str, Any]) -> bool:
    return isinstance(value.get("nodes"), list) and isinstance(value.get("links"), list)


def is_early_map(value: Sequence[Any]) -> bool:
    """Until 2019 it was a list of devices, each with its parent."""
    return any(isinstance(each, dict) and {"ieeeAddr", "parent"} <= each.keys() for each in value)


def from_json(value: Mapping[str, Any]) -> Scan:
    scan, awake = _scan(), set()
    for node in value["nodes"]:
        failed = node.get("failed") or node.get("scanfailed") or ()
        scan.devices[plain_address(node["ieeeAddr"])] = Device(
            node["ieeeAddr"],
            role_named(node.get("type")),
            str(node.get("friendlyName") or ""),
            whole(node.get("networkAddress", node.get("nwkAddr"))),
            is_silent="lqi" in failed,
        )
    for link in value["links"]:
        source, target = (
            plain_address(link.get(f"{end}IeeeAddr") or link[end]["ieeeAddr"])
            for end in ("source", "target")
        )
        scan.heard.append(Heard(source, target, number(link.get("linkquality", link.get("lqi")))))
        if link.get("rxOnWhenIdle") == 1:
            awake.add(source)
    return with_habits(scan, awake)


def from_early_json(rows: Sequence[Mapping[str, Any]]) -> Scan:
    scan = _scan()
    for row in rows:
        address, short = row["ieeeAddr"], whole(row.get("nwkAddr"))
        scan.devices[plain_address(address)] = Device(address, UNKNOWN, short=short)
    for row in rows:
        if parent := row.get("parent"):
            scan.devices.setdefault(plain_address(parent), Device(parent, UNKNOWN))
            ends = plain_address(row["ieeeAddr"]), plain_address(parent)
            scan.heard.append(Heard(*ends, number(row.get("lqi"))))
    for device in scan.devices.values():
        if device.short is None:  # the scan began there
            device.role = COORDINATOR
    return with_habits(_with_guessed_roles(scan))


def from_graphviz(text: str, source: str) -> Scan:
    scan, end = _scan(), 0
    *earlier, text = re.split(r"\bdigraph\b(?=[^{\n]{0,80}\{)", text)
    for node in GRAPHVIZ_NODE.finditer(text):
        device = _labelled(node[1], node[3].split("|"))
        if device.role == UNKNOWN and (style := re.search(r'style\s*=\s*"(.*?)"', node[0])):
            styles = {"bold": COORDINATOR, "dashed": END_DEVICE, "rounded": ROUTER}
            device.role = next((styles[word] for word in styles if word in style[1]), UNKNOWN)
        scan.devices[plain_address(node[1])], end = device, node.end()
    for edge in _GRAPHVIZ_EDGE.finditer(text):
        label = _EDGE_LABEL.search(edge[3] or "")
        ends = plain_address(edge[1]), plain_address(edge[2])
        scan.heard.append(Heard(*ends, number(label and label[1])))
        end = max(end, edge.end())
    if not earlier or not re.search(r'\}(?!")', text[end:]):
        raise InputError(
            f'{source}: the Graphviz map is cut off: it must run from "digraph G {{" to a closing '
            '"}". Export it again.'
        )
    return with_habits(scan)


def from_plantuml(text: str, source: str) -> Scan:
    scan = _scan()
    _, start, text = text.rpartition("@startuml")
    if not start or "@enduml" not in text:
        raise InputError(
            f"{source}: the PlantUML map is cut off: it must run from @startuml to @enduml. "
            "Export it again."
        )
    for address, card in PLANTUML_CARD.findall(text):
        scan.devices[plain_address(address)] = _labelled(address, re.split(r"\n\s*---\s*\n", card))
    for sender, receiver, lqi in _PLANTUML_ARROW.findall(text):
        scan.heard.append(Heard(plain_address(sender), plain_address(receiver), number(lqi)))
    return with_habits(_with_guessed_roles(scan))


def with_habits(scan: Scan, awake: frozenset[str] | set[str] = frozenset()) -> Scan:
    """Who routes and who sleeps in a Zigbee network. Only a router has a table of neighbours."""
    reporters = {each.receiver for each in scan.heard}
    for key, device in scan.devices.items():
        device.is_station = device.role == COORDINATOR
        device.routes = device.role in (COORDINATOR, ROUTER) or (
            device.role == UNKNOWN and key in reporters
        )
        device.sleeps = not device.routes and key not in awake
    if any(device.role == UNKNOWN for device in scan.devices.values()):
        scan.notes.append("A device of unknown role routes if it lists neighbours, or else sleeps.")
    return scan


def _scan() -> Scan:
    return Scan("a Zigbee2MQTT map", "zigbee", "zigbee2mqtt", ZIGBEE_LOSS)


def _labelled(address: str, fields: Sequence[str]) -> Device:
    """The name, which may hold the separator, is followed by the address, or once by the role."""
    for at, field in enumerate(map(str.strip, fields[1:]), 1):
        role = role_named(re.split(r"\W", field)[0])
        if role != UNKNOWN or field.lower().startswith(address.lower()):
            short, is_silent = _SHORT.search(field), bool(re.search("failed:.*lqi", field))
            name = "|".join(fields[:at])
            return Device(address, role, name, whole(short and short[1]), is_silent=is_silent)
    return Device(address, UNKNOWN, fields[0])


def _with_guessed_roles(scan: Scan) -> Scan:
    reporters = {each.receiver for each in scan.heard}
    for key, device in scan.devices.items():
        if device.role == UNKNOWN:
            was_asked = key in reporters or device.is_silent
            device.role = COORDINATOR if device.short == 0 else ROUTER if was_asked else END_DEVICE
    scan.assumed.append(
        "this form of the map has no roles, so only a device that was asked for its neighbours "
        "is taken for a router. The raw map of a current Zigbee2MQTT has them."
    )
    return scan
