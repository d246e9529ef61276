"""A Thread network, from OpenThread's `meshdiag` commands or a border router's diagnostics."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from scenarios.errors import InputError
from scenarios.layouts.link_quality import THREAD_LOSS
from scenarios.layouts.live import BORDER_ROUTER, END_DEVICE, ROUTER
from scenarios.readers.live.scan import Device, Heard, Scan, number, whole

_IDS_A_ROUTER = 1024  # a router's RLOC16 is its id times this, and a child adds its own id
_MARGINS_DB = (2, 10, 20)  # above which a link has quality 1, 2 and 3
_NO_RSSI = 127
_PREFIX_TLV, _ENTRY_BYTES = 1, {0: 3, 2: 4}  # of its Has Route and Border Router TLVs

_RLOC = r"rloc16:(0x[0-9a-fA-F]{4})"
ROUTER_LINE = re.compile(rf"\bid:\d+\s+{_RLOC}\s+ext-addr:([0-9a-fA-F]{{16}})(.*)")
_LINKS = re.compile(r"\b([123])-links:\s*\{([\d\s]*)\}")
_CHILD = re.compile(rf"{_RLOC}\s+lq:(\d),\s*mode:([rdn-]+)(.*)")
_TABLE_COMMAND = re.compile(r"meshdiag\s+(?:routerneighbortable|childtable)\s+(\w+)")
_TABLE_ENTRY = re.compile(rf"{_RLOC}\s+ext-addr:([0-9a-fA-F]{{16}})")
_SIGNAL = re.compile(r"rss - ave:(-?\d+).*margin:(-?\d+)")
_ERROR_RATE = re.compile(r"err-rate - frame:([\d.]+)%")
_BEGUN = re.compile(r"^\s*(id:\d|rloc16:)|\b[123]-links")


class _Mesh:
    """Devices by their RLOC16. Of two reports of one thing, the later holds."""

    def __init__(self) -> None:
        self.devices: dict[int, Device] = {}
        self.heard: dict[tuple[int, int], Heard] = {}
        self.stand_in: tuple[int, str] | None = None  # for a border router, and why

    def device(self, rloc: int, address: object = None) -> Device:
        is_router = rloc % _IDS_A_ROUTER == 0
        role = ROUTER if is_router else END_DEVICE
        new = Device(f"0x{rloc:04x}", role, "", rloc, is_router, not is_router, False, is_router)
        device = self.devices.setdefault(rloc, new)
        if address:
            device.address = str(address).lower()
        return device

    def border_router(self, rloc: int) -> None:
        device = self.device(rloc)
        device.role, device.is_station, device.sleeps = BORDER_ROUTER, True, False

    def hear(self, sender: int, receiver: int, **measured: float) -> None:
        self.device(sender), self.device(receiver)
        known = self.heard.get((sender, receiver), Heard(str(sender), str(receiver)))
        stated: dict[str, Any] = {key: each for key, each in measured.items() if each == each}
        self.heard[sender, receiver] = replace(known, **stated)

    def signal(self, sender: int, receiver: int, rssi_dbm: float, margin_db: float) -> None:
        quality = max(1, sum(margin_db > each for each in _MARGINS_DB))
        self.hear(
            sender,
            receiver,
            quality=math.nan if math.isnan(margin_db) else quality,
            rssi_dbm=math.nan if rssi_dbm == _NO_RSSI else rssi_dbm,
        )

    def scan(self, kind: str) -> Scan:
        scan = Scan(kind, "thread", None, THREAD_LOSS, heard=list(self.heard.values()))
        scan.devices = {str(rloc): device for rloc, device in self.devices.items()}
        if self.stand_in and not any(device.is_station for device in self.devices.values()):
            device = self.device(self.stand_in[0])
            device.is_station, device.sleeps = True, False
            scan.assumed.append(
                f'it names no border router, so "{device.address}", {self.stand_in[1]}, stands in '
                "for one (see placement.at)."
            )
        return scan


def from_meshdiag(text: str, source: str) -> Scan:
    mesh, answers = _Mesh(), 1
    router = owner = entry = None
    for line_number, line in enumerate(text.split("\n"), 1):
        if found := ROUTER_LINE.search(line):
            router, entry = int(found[1], 16), None
            if router in mesh.devices and not mesh.devices[router].is_silent:
                mesh, answers = _Mesh(), answers + 1
            mesh.device(router, found[2]).is_silent = False
            _heed_flags(mesh, router, found[3])
        elif (found := _LINKS.search(line)) and router is not None:
            for other in found[2].split():
                mesh.hear(int(other[:9]) * _IDS_A_ROUTER, router, quality=int(found[1]))
        elif (found := _CHILD.search(line)) and router is not None:
            mesh.hear(child := int(found[1], 16), router, quality=int(found[2]))
            mesh.device(child).sleeps = "r" not in found[3]
            _heed_flags(mesh, child, found[4])
        elif found := _TABLE_COMMAND.search(line):
            owner, entry = whole(found[1]), None
        elif found := _TABLE_ENTRY.search(line):
            neighbour = int(found[1], 16)
            reporter = _parent(neighbour) if neighbour % _IDS_A_ROUTER else owner
            entry = None if reporter is None else (neighbour, reporter)
            if entry:
                mesh.device(neighbour, found[2])
                mesh.hear(*entry)
        elif entry and "rx-on:" in line:
            mesh.device(entry[0]).sleeps = "rx-on:no" in line
        elif entry and (found := _SIGNAL.search(line)):
            mesh.signal(*entry, number(found[1]), number(found[2]))
        elif entry and (found := _ERROR_RATE.search(line)):
            mesh.hear(*entry[::-1], loss=number(found[1]) / 100)
        elif _BEGUN.search(line):
            raise InputError(
                f"{source}: line {line_number}: is cut off, or not as meshdiag writes it. Copy "
                "the whole answer again."
            )
    missing = [device.address for device in mesh.devices.values() if device.is_silent]
    is_done = re.search(r"(?m)\bDone\s*$", text[text.rfind("ext-addr:") :])
    if not is_done and (missing or text.rstrip().endswith("children:")):
        raise InputError(
            f"{source}: seems cut off: it ends before {missing[0] if missing else 'a child'} is "
            'described. Copy the whole answer, with its last line, "Done".'
        )
    scan = mesh.scan("OpenThread's topology")
    if answers > 1:
        scan.notes.append(f"Read the last of {answers:,} answers.")
    if "children" not in text and all(device.routes for device in mesh.devices.values()):
        scan.assumed.append('it lists routers only. "meshdiag topology children" adds the others.')
    return scan


def _heed_flags(mesh: _Mesh, rloc: int, flags: str) -> None:
    words = re.findall(r"\w+", flags)
    if "br" in words:
        mesh.border_router(rloc)
    if "me" in words:
        mesh.stand_in = rloc, "on which the command ran"
    elif "leader" in words and mesh.stand_in is None:
        mesh.stand_in = rloc, "the leader"


def is_report(value: Mapping[str, Any]) -> bool:
    keys = {key.lower() for key in value}
    return "rloc16" in keys and not keys.isdisjoint(("extaddress", "route", "childtable"))


def from_diagnostics(written: Sequence[Mapping[str, Any]]) -> Scan:
    """The old `/diagnostics` and `/api/diagnostics` differ in the letter case of their keys."""
    mesh = _Mesh()
    reports = sorted(map(_lowered, written), key=lambda each: str(each.get("created", "")))
    # A device gets another RLOC16 with another parent or role, and its old reports remain.
    now = {str(each.get("extaddress")).lower(): _rloc(each) for each in reports}
    reports = [
        each
        for each in reports
        if "extaddress" not in each or now[str(each["extaddress"]).lower()] == _rloc(each)
    ]
    for report in reports:
        mesh.device(_rloc(report), report.get("extaddress")).is_silent = False
        for route in _routes(report):  # second-hand, so a router's own word replaces it
            if (quality := number(route.get("linkqualityout"))) > 0:
                mesh.hear(_rloc(report), _router(route), quality=quality)
    for report in reports:
        _add_report(mesh, report)
    for report in reports[-1:]:
        for rloc in _border_routers(str(report.get("networkdata") or "")):
            if rloc in mesh.devices:
                mesh.border_router(rloc)
    return mesh.scan("a Thread border router's diagnostics")


def _add_report(mesh: _Mesh, report: Mapping[str, Any]) -> None:
    own = _rloc(report)
    if report.get("isborderrouter"):
        mesh.border_router(own)
    leader = whole((report.get("leaderdata") or {}).get("leaderrouterid"))
    if report.get("isleader") or leader is not None:
        mesh.stand_in = own if leader is None else leader * _IDS_A_ROUTER, "the leader"
    if own != _parent(own):
        mesh.hear(own, _parent(own))
        _heed_mode(mesh.device(own), report)
        return
    for route in _routes(report):
        mesh.device(_router(route))
        if (quality := number(route.get("linkqualityin"))) > 0:
            mesh.hear(_router(route), own, quality=quality)
    tables = ("childtable", "children", "routerneighbors")
    for row in (row for table in tables for row in report.get(table) or ()):
        other = _rloc(row) if "rloc16" in row else own + int(number(row["childid"]))
        _heed_mode(mesh.device(other, row.get("extaddress")), row)
        mesh.hear(other, own, quality=number(row.get("linkquality")))
        mesh.signal(other, own, number(row.get("averagerssi")), number(row.get("linkmargin")))
        if "frameerrorrate" in row and row.get("supportserrorrate", True):
            mesh.hear(own, other, loss=number(row["frameerrorrate"]))


def _heed_mode(device: Device, entry: Mapping[str, Any]) -> None:
    mode = entry["mode"] if isinstance(entry.get("mode"), dict) else entry
    if "rxonwhenidle" in mode and device.role == END_DEVICE:
        device.sleeps = not mode["rxonwhenidle"]


def _routes(report: Mapping[str, Any]) -> list[Mapping[str, Any]]:
    """Those to other routers. A child that could route holds a copy of its parent's."""
    own, table = _rloc(report), report.get("route") or report.get("enhancedroute") or {}
    rows = table if isinstance(table, list) else table.get("routedata") or ()
    return [row for row in rows if _router(row) != own] if own == _parent(own) else []


def _border_routers(network_data: str) -> Iterator[int]:
    """The RLOC16s of those that offer a prefix or a route out of the mesh."""
    data = bytes.fromhex(network_data) if re.fullmatch(r"([0-9a-fA-F]{2})*", network_data) else b""
    for kind, value in _tlvs(data):
        if kind == _PREFIX_TLV and len(value) > 1:
            for inner, entries in _tlvs(value[2 + (value[1] + 7) // 8 :]):
                for at in range(0, len(entries), _ENTRY_BYTES[inner]) if inner in (0, 2) else ():
                    yield int.from_bytes(entries[at : at + 2])


def _tlvs(data: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at + 1 < len(data):
        yield data[at] >> 1, data[at + 2 : at + 2 + data[at + 1]]  # the low bit says "stable"
        at += 2 + data[at + 1]


def _lowered(value: Any) -> Any:
    if isinstance(value, dict):
        return {key.lower(): _lowered(each) for key, each in value.items()}
    return list(map(_lowered, value)) if isinstance(value, list) else value


def _rloc(entry: Mapping[str, Any]) -> int:
    return int(number(entry["rloc16"]))


def _router(route: Mapping[str, Any]) -> int:
    return int(number(route["routeid"])) * _IDS_A_ROUTER


def _parent(rloc: int) -> int:
    return rloc - rloc % _IDS_A_ROUTER
