"""A roll-out over LoRaWAN: the multicast pauses, and a command waits for its node's uplink."""

from collections.abc import Callable, Mapping, Sequence

from protocols.lorawan.end_device import EndDevice
from protocols.lorawan.messages import NoticeDownlink, StatusUplink
from protocols.lorawan.server import Server
from protocols.lorawan.settings import LoRaWanSettings
from simulator.kernel.clock import SECOND
from simulator.network.management import Management
from simulator.network.packets import Notice, Status
from simulator.world import World

_REPORT_WAIT_NS = 20 * SECOND  # assumed. The duty cycle may make it longer


class StarManagement(Management):
    def __init__(
        self,
        world: World,
        settings: LoRaWanSettings,
        server: Server,
        nodes: Mapping[int, EndDevice],
        without_route: Callable[[], dict[int, int]],
    ) -> None:
        phy = world.config.phy
        super().__init__(world.devices, phy.airtime_ns(phy.max_message_bytes))
        self._interval_ns = settings.uplink_interval_ns
        self._server = server
        self._nodes = nodes
        self._without_route = without_route
        server.on_status = self._arrive

    def allow_transfers(self, allowed: bool) -> None:
        self._server.pause(not allowed)
        for node in self._nodes.values():
            node.pause(not allowed, self._server.has_fragments_left)

    def connected(self) -> list[bool]:
        lost = self._without_route()
        return [each.up and each.radio.index not in lost for each in self.devices]

    def send_up(self, node: int, status: Status) -> None:
        self._nodes[node].send_status(StatusUplink(status))

    def send_down(self, node: int, notice: Notice) -> None:
        self._server.notices[node] = NoticeDownlink(notice)

    def report_wait_ns(self, node: int) -> int:
        return _REPORT_WAIT_NS

    def command_wait_ns(self, nodes: Sequence[int]) -> int:
        return self._interval_ns

    def _arrive(self, node: int, status: Status) -> None:
        self.on_status(node, status)
