"""The routes that every node follows. They are simply known, so finding them costs no frames."""

from collections.abc import Callable, Sequence
from typing import Final

from simulator.hardware.radio import Radio
from simulator.kernel.clock import Timer
from simulator.network.settings import Routing
from simulator.network.tree import NOBODY, Tree, expected_transmissions, grow_tree
from simulator.phy.channel import Channel
from simulator.phy.framing import Phy

STATION: Final = -2  # in place of an address: whichever station the route leads to


class Routes:
    """After a change to the network they stay as they were for `mend_ns`."""

    def __init__(
        self,
        radios: Sequence[Radio],
        stations: Sequence[int],
        channel: Channel,
        phy: Phy,
        routing: Routing,
        on_mended: Callable[[], None],
    ) -> None:
        self._radios = radios
        self._stations = stations
        self._channel = channel
        self._airtime_ns = phy.airtime_ns(phy.max_message_bytes)
        self._routing = routing
        self._on_mended = on_mended
        self._paths: dict[int, list[int]] = {}  # from the station down to a node
        self._mending = Timer(channel.clock, self._mend)
        self.leaves = (routing.leaves or frozenset()) - frozenset(stations)
        self.tree = self._grow()
        if routing.leaves is None:
            self.leaves = frozenset(self.tree.routed) - frozenset([*self.tree.parent, *stations])

    @property
    def mending(self) -> bool:
        return self._mending.running

    def note_change(self) -> None:
        if not self._mending.running:
            self._mending.arm(self._routing.mend_ns)

    def next_hop(self, node: int, destination: int) -> int:
        """Or `NOBODY`, if the node is not on the way."""
        if destination == STATION:
            return self.tree.parent[node]
        path = self._paths.get(destination)
        if path is None:
            path = self._paths[destination] = self._path_to(destination)
        hops = self.tree.hops[node]
        return path[hops + 1] if hops + 1 < len(path) and path[hops] == node else NOBODY

    def _path_to(self, node: int) -> list[int]:
        path = []
        while node != NOBODY:
            path.append(node)
            node = self.tree.parent[node]
        path.reverse()
        return path

    def _grow(self) -> Tree:
        profile = self._routing.profile
        neighbours = expected_transmissions(self._radios, self._channel, self._airtime_ns)
        for mule in self._routing.mules:
            neighbours[mule] = []
        return grow_tree(
            neighbours, self._stations, self.leaves, profile.max_hops, profile.max_routers
        )

    def _mend(self) -> None:
        self.tree = self._grow()
        self._paths.clear()
        self._on_mended()
