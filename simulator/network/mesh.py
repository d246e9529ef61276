"""The whole routed network: its routes, a router on each device, and the readings."""

from collections.abc import Sequence

from simulator.hardware.device import Device
from simulator.kernel.streams import Streams
from simulator.mac.base import Mac
from simulator.network.leaf import Leaf
from simulator.network.readings import Readings, Traffic
from simulator.network.router import Router
from simulator.network.routes import Routes
from simulator.network.settings import Routing
from simulator.network.tree import NOBODY
from simulator.phy.channel import Channel
from simulator.phy.framing import Phy


class Mesh:
    def __init__(
        self,
        devices: Sequence[Device],
        macs: Sequence[Mac],
        channel: Channel,
        phy: Phy,
        routing: Routing,
        streams: Streams,
    ) -> None:
        self._routing = routing
        radios = [device.radio for device in devices]
        stations = [device.radio.index for device in devices if device.is_station]
        self.routes = routes = Routes(radios, stations, channel, phy, routing, self._tell_mended)
        self._traffic = Traffic(channel.clock, routing.reading_interval_ns, routing.reading_bytes)
        random = streams.scalars("routers")
        self.routers = [
            (Leaf if radio.index in routes.leaves else Router)(
                radio, mac, phy, routes, routing.profile, self._traffic.arrive, random
            )
            for radio, mac in zip(radios, macs, strict=True)
        ]
        if routing.reading_interval_ns:
            self._traffic.start(devices, self.routers, streams.scalars("traffic"))

    def has_plans(self) -> bool:
        """Mended routes may give the protocol more to do."""
        return self._routing.serves_protocol and self.routes.mending

    def leaves_out(self, node: int) -> bool:
        """Whether the protocol has no route to the node."""
        return self._routing.serves_protocol and self.routes.tree.station[node] == NOBODY

    def readings(self) -> Readings | None:
        return self._traffic.readings(self.routers) if self._routing.reading_interval_ns else None

    def _tell_mended(self) -> None:
        for router in self.routers:
            if router.on_mended is not None:
                router.on_mended()
