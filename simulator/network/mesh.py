"""The whole routed network: a network layer on each device, and the readings that cross it."""

from collections.abc import Sequence

from simulator.hardware.device import Device
from simulator.kernel.streams import Streams
from simulator.mac.base import Mac
from simulator.network.formed.formation import Formation
from simulator.network.forwarding import NetworkLayer
from simulator.network.ideal import Leaf, Router, Routes
from simulator.network.packets import STATION, Fragment, Reading
from simulator.network.readings import Readings, Sample, Sensing
from simulator.network.route_log import RouteLog
from simulator.network.settings import Routing
from simulator.phy.channel import ChannelModel
from simulator.phy.framing import Phy


class Mesh:
    def __init__(
        self,
        devices: Sequence[Device],
        macs: Sequence[Mac],
        channel: ChannelModel,
        phy: Phy,
        routing: Routing,
        streams: Streams,
    ) -> None:
        self.routing = routing
        self._devices = devices
        self.log = RouteLog(devices)
        random = streams.scalars("routers")
        self._routes: Routes | Formation
        self.formation: Formation | None = None
        self.layers: Sequence[NetworkLayer]
        if routing.formed:
            self.formation = Formation(devices, macs, channel, phy, routing, random, self.log)
            self._routes, self.layers = self.formation, self.formation.layers
        else:
            self._routes = routes = Routes(devices, channel, phy, routing, self.log)
            self.layers = [
                (Leaf if device.radio.index in routes.leaves else Router)(
                    device, mac, phy, routing.profile, random, routes
                )
                for device, mac in zip(devices, macs, strict=True)
            ]
        self._sensing: Sensing | None = None
        if interval_ns := routing.reading_interval_ns:
            self._sensing = Sensing(devices, interval_ns, self._send, streams.scalars("traffic"))
            for layer in self.layers:
                layer.on_reading = self._sensing.arrive

    def note_change(self) -> None:
        self._routes.note_change()

    def has_plans(self) -> bool:
        """Mended routes may give the protocol more to do."""
        return self.routing.serves_protocol and self._routes.mending

    def leaves_out(self, node: int) -> bool:
        """Whether the protocol has no route to the node."""
        return self.routing.serves_protocol and not self._routes.reaches(node)

    def without_route(self) -> dict[int, int]:
        self._routes.update_log()
        return self.log.without_route()

    def connected(self) -> list[bool]:
        """Of each node: whether a reading of its could reach a station now."""
        if isinstance(self._routes, Routes):
            return self._routes.connected()
        lost = self.without_route()
        return [each.up and each.radio.index not in lost for each in self._devices]

    def station_of(self, node: int) -> int | None:
        """The one that has a route to it, if that station is up."""
        if isinstance(self._routes, Routes):
            stations = [self._routes.tree.station[node]] if self._routes.reaches(node) else []
        else:
            stations = self._routes.path_to(node)[:1]
        return next((each for each in stations if self._devices[each].up), None)

    def rejoin(self, node: int, delay_ns: int) -> int:
        """How long a node that boots is kept from its route. A formed one must find its own."""
        if not isinstance(self._routes, Routes):
            return 0
        self._routes.rejoin(node, delay_ns)
        return delay_ns

    def readings(self) -> Readings | None:
        if self._sensing is None:
            return None
        packets = (packet for layer in self.layers for packet in layer.packets())
        wholes = (each.whole if isinstance(each, Fragment) else each for each in packets)
        return self._sensing.readings(each.sample for each in wholes if isinstance(each, Reading))

    def _send(self, sample: Sample) -> None:
        reading = Reading(sample.number, sample)
        self.layers[sample.node].send(reading, STATION, self.routing.reading_bytes)
