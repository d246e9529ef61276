"""One scan of a live network, in terms that all its formats share, and the graph that it makes."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from scenarios.errors import InputError
from scenarios.layouts import link_quality
from scenarios.layouts.live import ROUTERS, SLEEPY, LiveNetwork, plain_address
from scenarios.layouts.raw_layout import Graph, Links, Naming, Nodes
from scenarios.settings.layout import LayoutSettings
from scenarios.text.cells import plain_name
from scenarios.text.phrases import counted, listed, printable

_MOST_LOSS = 0.95  # a neighbour that is in a table has been heard


@dataclass
class Device:
    address: str  # as the export writes it
    role: str
    name: str = ""  # its owner's
    short: int | None = None  # its 16-bit address
    routes: bool = False
    sleeps: bool = False
    is_station: bool = False
    is_silent: bool = False  # it was asked for its neighbours, and did not answer


@dataclass(frozen=True)
class Heard:
    """What is known of the frames from one device to another. NaN is not known."""

    sender: str  # a key of `Scan.devices`, unless the device has left
    receiver: str
    quality: float = math.nan
    loss: float = math.nan
    rssi_dbm: float = math.nan


@dataclass
class Scan:
    kind: str  # such as "a Zigbee2MQTT map"
    protocol: str
    preset: str | None
    usual_loss: Mapping[int, float]  # by quality
    devices: dict[str, Device] = field(default_factory=dict)
    heard: list[Heard] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)


def number(written: object) -> float:
    """Exports write numbers as text too, and addresses in hex. NaN if it is none."""
    try:
        text = str(written).strip().lower()
        value = float(int(text, 16) if text.startswith("0x") else text)
    except (ValueError, OverflowError):
        return math.nan
    return value if math.isfinite(value) else math.nan


def whole(written: object) -> int | None:
    value = number(written)
    return None if math.isnan(value) else int(value)


def graph_of(scan: Scan, source: str, settings: LayoutSettings) -> Graph:
    ids, assumed = _ids(scan.devices), list(scan.assumed)
    rows = [each for each in scan.heard if each.sender in ids and each.receiver in ids]
    if all(each.sender == each.receiver for each in rows):
        raise InputError(
            f"{source}: is {scan.kind} of {counted(len(ids), 'device')}, but holds no link between "
            "them. Scan the network again, and export it once the scan has finished."
        )
    live = _live_network(scan, ids, assumed)
    notes = [f"Read {scan.kind}: {live.census()}.", *scan.notes]
    if strangers := len(scan.heard) - len(rows):
        notes.append(f"Passed over {counted(strangers, 'row')} of devices that it does not list.")
    if silent := [ids[key] for key, device in scan.devices.items() if device.is_silent]:
        assumed.append(
            f"{listed(silent)} did not answer the scan, so only links that others report are known."
        )
    ends = [ids[each.sender] for each in rows], [ids[each.receiver] for each in rows]
    quality, stated, rssi_dbm = np.array([(e.quality, e.loss, e.rssi_dbm) for e in rows]).T
    most = max(scan.usual_loss)
    if (wrong := (quality < 0) | (quality > most) | (stated < 0) | (stated > 1)).any():
        one, other = (side[int(wrong.argmax())] for side in ends)
        raise InputError(
            f'{source}: the link from "{one}" to "{other}" has a quality outside 0 to {most}, or '
            "an error rate outside 0 to 1. Export it again."
        )
    if (is_stated := ~np.isnan(stated)).any():
        notes.append(f"Took the reported error rate for {counted(is_stated.sum(), 'direction')}.")
    quality[is_stated] = np.nan
    loss = link_quality.loss_by_quality(quality, scan.usual_loss, settings, assumed)
    loss = np.where(is_stated, np.minimum(stated, _MOST_LOSS), loss)
    notes.append("A direction that nobody reported is taken to be like the other.")
    links = Links(
        source,
        range(1, len(rows) + 1),
        *ends,
        np.full(len(rows), np.nan),
        loss=link_quality.loss_each_way(*ends, loss, settings, assumed),
        rssi_dbm=None if np.isnan(rssi_dbm).all() else link_quality.each_way(*ends, rssi_dbm),
        assumed=tuple(assumed),
    )
    return Graph(Nodes(list(ids.values()), None, Naming()), links, tuple(notes), live=live)


def _ids(devices: Mapping[str, Device]) -> dict[str, str]:
    """The owners' names. One that two devices share is followed by the address."""
    names = {key: _tidy(each.name) or _tidy(each.address) for key, each in devices.items()}
    uses = Counter([*names.values(), ROUTERS, SLEEPY])
    return {
        key: name if uses[name] == 1 else f"{name} ({_tidy(devices[key].address)})"
        for key, name in names.items()
    }


def _tidy(name: str) -> str:
    return printable(" ".join(plain_name(name.replace("\0", "")).split()))


def _live_network(scan: Scan, ids: Mapping[str, str], assumed: list[str]) -> LiveNetwork:
    devices = {ids[key]: device for key, device in scan.devices.items()}
    uses = Counter(key for each in scan.heard for key in (each.sender, each.receiver))
    stations = [ids[key] for key, each in scan.devices.items() if each.is_station and uses[key]]
    if not stations:
        best = max(ids, key=lambda key: (uses[key] > 0, scan.devices[key].routes, uses[key]))
        stations = [ids[best]]
        assumed.append(
            f'it shows no link of a coordinator or border router, so "{ids[best]}", which has the '
            "most links, stands in for one (see placement.at)."
        )
    shorts = Counter(device.short for device in devices.values())
    addresses = {
        f"{device.short:04x}": name
        for name, device in devices.items()
        if device.short is not None and shorts[device.short] == 1
    } | {plain_address(device.address): name for name, device in devices.items()}
    groups = {
        ROUTERS: [name for name, device in devices.items() if device.routes],
        SLEEPY: [name for name, device in devices.items() if device.sleeps],
    }
    roles = {name: device.role for name, device in devices.items()}
    return LiveNetwork(roles, tuple(stations), scan.protocol, scan.preset, groups, addresses)
