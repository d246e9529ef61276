"""ZHA's list of devices, or the diagnostics of single devices: each with its neighbours."""

from collections.abc import Mapping, Sequence
from typing import Any

from scenarios.layouts.link_quality import ZIGBEE_LOSS
from scenarios.layouts.live import COORDINATOR, UNKNOWN, is_no_address, plain_address
from scenarios.readers.live.scan import Device, Heard, Scan, number, whole
from scenarios.readers.live.zigbee2mqtt import role_named, with_habits

Entry = Mapping[str, Any]  # a device, or a row of its table of neighbours


def is_device(value: Entry) -> bool:
    is_described = not value.keys().isdisjoint(("neighbors", "neighbours", "power_source"))
    return "nwk" in value and is_described


def from_json(entries: Sequence[Entry]) -> Scan:
    rows = [row for entry in entries for row in _neighbours(entry)]
    is_redacted = not all(map(_long_address, [*entries, *rows]))  # as downloaded diagnostics are

    def address(entry: Entry) -> str:
        long = "" if is_redacted else _long_address(entry)
        return long or f"0x{whole(entry['nwk']):04x}"

    latest = {plain_address(address(entry)): entry for entry in entries}
    scan = Scan("ZHA's list of devices", "zigbee", "zha", ZIGBEE_LOSS)
    scan.devices = {key: _device(entry, address(entry)) for key, entry in latest.items()}
    if any(entry.get("active_coordinator") for entry in entries):
        for key, device in scan.devices.items():  # one that was replaced stays in the list
            if device.role == COORDINATOR and not latest[key].get("active_coordinator"):
                device.role = UNKNOWN
    has_coordinator = any(device.role == COORDINATOR for device in scan.devices.values())
    is_whole = len(latest) > 1 and has_coordinator and not is_redacted
    awake = set()
    for key, entry in latest.items():
        for row in _neighbours(entry):
            neighbour = plain_address(address(row))
            if not is_whole and not is_no_address(neighbour) and neighbour not in ("fffe", "ffff"):
                scan.devices.setdefault(neighbour, _device(row, address(row)))
            scan.heard.append(Heard(neighbour, key, number(row.get("lqi"))))
            if str(row.get("rx_on_when_idle")).lower() in ("on", "1", "true"):
                awake.add(neighbour)
    if len(scan.devices) > len(latest):
        scan.kind = "a part of ZHA's list of devices"
        scan.assumed.append(
            f"it has the neighbours of only {len(latest):,} of {len(scan.devices):,} devices, so "
            "links between the others are missing. The answer to zha/devices has them all."
        )
    return with_habits(scan, awake)


def _neighbours(entry: Entry) -> Sequence[Entry]:
    return entry.get("neighbors") or entry.get("neighbours") or ()


def _long_address(entry: Entry) -> str:
    written = str(entry.get("ieee") or "")
    return written if len(plain_address(written)) == 16 else ""


def _device(entry: Entry, address: str) -> Device:
    short = whole(entry.get("nwk"))
    role = role_named(entry.get("device_type"))
    if role == COORDINATOR and short:  # a slip in a table of neighbours: its address is 0
        role = UNKNOWN
    if entry.get("active_coordinator") or (short == 0 and role == UNKNOWN):
        role = COORDINATOR
    name = str(entry.get("user_given_name") or entry.get("name") or "")
    return Device(address, role, "" if name == "**REDACTED**" else name, short)
