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
        self._routing = routing
        self._log = RouteLog(devices)
        random = streams.scalars("routers")
        self._routes: Routes | Formation
        self.formation: Formation | None = None
        self.layers: Sequence[NetworkLayer]
        if routing.formed:
            self.formation = Formation(devices, macs, channel, phy, routing, random, self._log)
            self._routes, self.layers = self.formation, self.formation.layers
        else:
            self._routes = routes = Routes(devices, channel, phy, routing, self._log)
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
        return self._routing.serves_protocol and self._routes.mending

    def leaves_out(self, node: int) -> bool:
        """Whether the protocol has no route to the node."""
        return self._routing.serves_protocol and not self._routes.reaches(node)

    def without_route(self) -> dict[int, int]:
        self._routes.update_log()
        return self._log.without_route()

    def readings(self) -> Readings | None:
        if self._sensing is None:
            return None
        packets = (packet for layer in self.layers for packet in layer.packets())
        wholes = (each.whole if isinstance(each, Fragment) else each for each in packets)
        return self._sensing.readings(each.sample for each in wholes if isinstance(each, Reading))

    def _send(self, sample: Sample) -> None:
        reading = Reading(sample.number, sample)
        self.layers[sample.node].send(reading, STATION, self._routing.reading_bytes)
