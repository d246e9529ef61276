"""A formed network seen from outside: who has a working route, and since when. No node knows it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from random import Random
from typing import Final

from simulator.hardware.device import Device
from simulator.kernel.clock import SECOND, Timer
from simulator.mac.base import Mac
from simulator.network.formed.dodag import DIO_LONGEST_NS, ROUTE_LIFETIME_NS
from simulator.network.formed.neighbours import MOST_LINK_ETX, ONE
from simulator.network.formed.rpl import Rpl, SourceRoutes
from simulator.network.route_log import RouteLog
from simulator.network.settings import Routing
from simulator.network.tree import NOBODY, expected_transmissions
from simulator.phy.channel import ChannelModel
from simulator.phy.framing import Phy

_CENSUS_NS: Final = SECOND  # at most one in this time, since each looks at every node
_MOST_CHANGES_KEPT: Final = 50_000
_NO_PATH: Final = -1
# In settling:
_LOOK_NS: Final = 60 * SECOND
_PATIENCE_NS: Final = 2 * 3600 * SECOND  # with no further node, after which the rest are given up
_LONGEST_NS: Final = 24 * 3600 * SECOND


@dataclass(frozen=True)
class FormationRecord:
    """How a formed network fared in one world. Sequences have an entry for each node."""

    formed_ns: int | None  # until every node with a path first had a route
    outages_ns: Sequence[tuple[int, int | None]]  # the later spells in which one of those had none
    routeless_ns: Sequence[int]  # while it was up and had a path
    hops: Sequence[int]  # at the end; -1 without a route
    least_hops: Sequence[int]  # over usable links; -1 without a path
    in_loops: Sequence[int]  # the nodes whose parents lead in a circle at the end
    parent_changes: Sequence[int]  # not counting its first parent
    parents: Sequence[tuple[int, int, int]]  # time, node and new parent, from the start
    control_frames: int
    added_frames: int  # for the headers of RPL
    upkeep_j: Sequence[float]
    settled: FormationRecord | None = None  # the time before the campaign, unless it started cold
    steady_upkeep_w: Sequence[float] = ()  # once it had settled


class Formation:
    def __init__(
        self,
        devices: Sequence[Device],
        macs: Sequence[Mac],
        channel: ChannelModel,
        phy: Phy,
        routing: Routing,
        random: Random,
        log: RouteLog,
    ) -> None:
        self._devices = devices
        self._macs = macs
        self._channel = channel
        self._clock = channel.clock
        self._airtime_ns = phy.airtime_ns(phy.max_message_bytes)
        self._log = log
        self._roots = [device.radio.index for device in devices if device.is_root]
        self._routes = SourceRoutes(self._clock, self._roots, self._note_members)
        self.layers = [
            Rpl(device, mac, phy, routing, random, self._routes, self._note_parent)
            for device, mac in zip(devices, macs, strict=True)
        ]
        self._most_hops = routing.profile.max_hops
        self._census = Timer(self._clock, self._take_census)
        self._telling = Timer(self._clock, self._tell_stations)
        self._first_change_ns = self._last_change_ns = 0  # since the last census
        self._paths_changed = True

        count = len(devices)
        self._hops = [_NO_PATH] * count
        self._least_hops = [_NO_PATH] * count
        self._had_route = [False] * count
        self._had_parent = [False] * count
        self._routeless_since_ns: dict[int, int] = {}
        self._routeless_ns = [0] * count
        self._in_loops: list[int] = []
        self._parent_changes = [0] * count
        self._parents: list[tuple[int, int, int]] = []
        self._outages_ns: list[tuple[int, int | None]] = []
        self._formed_ns: int | None = None
        self._last_gain_ns = 0  # when a node last got its first route
        self._settled: FormationRecord | None = None
        self._steady_upkeep_w: Sequence[float] = ()
        self._census.arm(0)

    def continue_from(self, earlier: Formation, steady_upkeep_w: Sequence[float]) -> None:
        """Begin as an earlier world of the same nodes ended."""
        self._settled, self._steady_upkeep_w = earlier.record(), steady_upkeep_w
        self._routes.continue_from(earlier._routes)
        self._had_route, self._had_parent = earlier._had_route, earlier._had_parent
        for node, (layer, twin) in enumerate(zip(self.layers, earlier.layers, strict=True)):
            layer.continue_from(twin)
            if twin.parent != NOBODY:
                self._parents.append((0, node, twin.parent))

    # As `Routes` has them

    @property
    def mending(self) -> bool:
        """It never stops trying."""
        return True

    def note_change(self) -> None:
        self._paths_changed = True
        self._expect_census()

    def reaches(self, node: int) -> bool:
        self.update_log()
        return self._hops[node] != _NO_PATH

    def path_to(self, node: int) -> list[int]:
        """From its station, as the stations know it."""
        return self._routes.path(node)

    def update_log(self) -> None:
        if self._census.running:
            self._take_census()

    # Settling and measuring

    def settle(self) -> list[float]:
        """Run the clock until the network is steady. Returns each node's power for upkeep then."""
        clock = self._clock
        clock.run_for(_LOOK_NS)
        while clock.now_ns < min(self._last_gain_ns + _PATIENCE_NS, _LONGEST_NS) and self._grows():
            clock.run_for(_LOOK_NS)
        clock.run_for(DIO_LONGEST_NS)  # in which Trickle slows down to its longest interval
        before_j = self._upkeep_j()
        clock.run_for(ROUTE_LIFETIME_NS)  # in which each node renews its route once
        spent = zip(self._upkeep_j(), before_j, strict=True)
        return [(after - before) * SECOND / ROUTE_LIFETIME_NS for after, before in spent]

    def _grows(self) -> bool:
        """Whether a node within the limit on hops has yet to get its first route."""
        nodes = zip(self._had_route, self._least_hops, strict=True)
        return any(0 < hops <= self._most_hops and not had for had, hops in nodes)

    def _upkeep_j(self) -> list[float]:
        """For sending and receiving control frames and their acknowledgements, and for scanning."""
        spent_j = []
        for device, mac in zip(self._devices, self._macs, strict=True):
            power, used = device.battery.power, mac.spent_on_upkeep()
            radio = used.tx_ns * power.tx_w + used.rx_ns * power.rx_w
            spent_j.append((radio + used.scan_ns * power.listen_w) / SECOND)
        return spent_j

    def record(self) -> FormationRecord:
        self.update_log()
        routeless_ns = self._routeless_ns.copy()
        for node, since_ns in self._routeless_since_ns.items():
            routeless_ns[node] += self._clock.now_ns - since_ns
        return FormationRecord(
            self._formed_ns,
            self._outages_ns,
            routeless_ns,
            self._hops,
            self._least_hops,
            self._in_loops,
            self._parent_changes,
            self._parents,
            sum(mac.upkeep.frames for mac in self._macs),
            sum(layer.added_frames for layer in self.layers),
            self._upkeep_j(),
            self._settled,
            self._steady_upkeep_w,
        )

    # What the nodes do

    def _note_parent(self, node: int, parent: int) -> None:
        if parent != NOBODY:
            self._parent_changes[node] += self._had_parent[node]
            self._had_parent[node] = True
        if len(self._parents) < _MOST_CHANGES_KEPT:
            self._parents.append((self._clock.now_ns, node, parent))
        if (observer := self._channel.observer) is not None:
            observer.changed(
                self._clock.now_ns, node, "no_parent" if parent == NOBODY else "parent"
            )
        self._expect_census()

    def _note_members(self) -> None:
        self._expect_census()
        if not self._telling.running:
            self._telling.arm(_CENSUS_NS)

    def _tell_stations(self) -> None:
        for root in self._roots:
            if (tell := self.layers[root].on_members_changed) is not None:
                tell()

    # The census

    def _expect_census(self) -> None:
        self._last_change_ns = self._clock.now_ns
        if not self._census.running:
            self._first_change_ns = self._clock.now_ns
            self._census.arm(_CENSUS_NS)

    def _take_census(self) -> None:
        self._census.cancel()
        if self._paths_changed:
            self._paths_changed, self._least_hops = False, self._hops_of_best_paths()
        upward = self._hops_by_parents()
        for node, hops in enumerate(upward):
            if hops == _NO_PATH:
                self._log.lose(node, self._first_change_ns)
            else:
                self._log.gain(node)
            self._hops[node] = hops if self._can_be_reached(node) else _NO_PATH
            self._count_time_without_route(node)
        self._count_outages()

    def _count_time_without_route(self, node: int) -> None:
        has_route = self._hops[node] != _NO_PATH
        if has_route and not self._had_route[node]:
            self._had_route[node], self._last_gain_ns = True, self._last_change_ns
        if not has_route and self._least_hops[node] != _NO_PATH:
            self._routeless_since_ns.setdefault(node, self._first_change_ns)
        elif node in self._routeless_since_ns:
            self._routeless_ns[node] += self._last_change_ns - self._routeless_since_ns.pop(node)

    def _count_outages(self) -> None:
        if self._formed_ns is None and not self._routeless_since_ns:
            self._formed_ns = self._last_change_ns
        is_broken = any(self._had_route[node] for node in self._routeless_since_ns)
        outages = self._outages_ns
        is_open = bool(outages) and outages[-1][1] is None
        if is_broken and not is_open:
            outages.append((self._first_change_ns, None))
        elif is_open and not is_broken:
            outages[-1] = (outages[-1][0], self._last_change_ns)

    def _hops_of_best_paths(self) -> list[int]:
        links = expected_transmissions(self._devices, self._channel, self._airtime_ns)
        reached = [root for root in self._roots if self._devices[root].up]
        hops = [_NO_PATH] * len(links)
        for root in reached:
            hops[root] = 0
        for node in reached:
            for other, transmissions in links[node]:
                if hops[other] == _NO_PATH and transmissions * ONE <= MOST_LINK_ETX:
                    hops[other] = hops[node] + 1
                    reached.append(other)
        return hops

    def _hops_by_parents(self) -> list[int]:
        """Each node's hops to a station, if every one of them works."""
        hops: list[int | None] = [None] * len(self.layers)
        for root in self._roots:
            hops[root] = 0 if self._devices[root].up else _NO_PATH
        self._in_loops = []
        for start in range(len(hops)):
            way, node = [], start
            while hops[node] is None:
                hops[node] = _NO_PATH
                if not self._works(node, parent := self.layers[node].parent):
                    break
                way.append(node)
                node = parent
            if node in way:
                self._in_loops += way[way.index(node) :]
            elif (known := hops[node]) is not None and known != _NO_PATH:
                for further, each in enumerate(reversed(way), start=1):
                    hops[each] = known + further
        return [_NO_PATH if each is None else each for each in hops]

    def _can_be_reached(self, node: int) -> bool:
        path = self._routes.path(node)
        return bool(path) and all(map(self._works, path, path[1:]))

    def _works(self, node: int, other: int) -> bool:
        if other == NOBODY or not (self._macs[node].joined and self._macs[other].joined):
            return False
        links = self._devices[node].radio.links if self._devices[other].up else ()
        return any(link.receiver.index == other for link in links)
