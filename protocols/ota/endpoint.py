"""What a station and a node have in common: sending, and knowing how long an answer may take."""

from typing import Final

from protocols.ota.messages import Block, Receipt
from protocols.ota.settings import OtaSettings
from simulator.network.packets import Packet
from simulator.node import Node

_FRAMES_APART: Final = 3  # hops between two fragments on their way
_SAFETY: Final = 2


class Endpoint:
    def __init__(self, node: Node, settings: OtaSettings) -> None:
        assert node.network is not None, "a routed stack has a network layer"
        self.node = node
        self.network = node.network
        self.settings = settings
        self.block_bytes = settings.block_bytes
        self.header_bytes = settings.header_bytes
        self.sends_receipts = settings.sends_receipts
        self._frame_ns = node.phy.frame_period_ns(node.phy.max_message_bytes)

    def start(self) -> None:
        """The node has booted."""

    def on_packet(self, packet: Packet) -> None:
        """It has come from the other end."""

    def send(self, packet: Packet, to: int) -> None:
        data_bytes = len(packet.data) if isinstance(packet, Block) else 0
        self.network.send(packet, to, self.header_bytes + data_bytes)

    def confirm(self, to: int) -> None:
        if self.sends_receipts:
            self.network.send(Receipt(), to, 0)

    def patience_ns(self, client: int) -> int:
        """How long to wait for the answer to one message between `client` and its station."""
        settings, route = self.settings, self.network.route(client)
        hops = route.hops
        frames = self.network.framing.frame_count(self.header_bytes + self.block_bytes, hops)
        round_trip_ns = (2 * hops + _FRAMES_APART * frames) * self._frame_ns
        wait_ns = max(settings.first_wait_ns, _SAFETY * settings.at_once * round_trip_ns)
        polls_ns = settings.fast_poll_ns if route.ends_at_leaf else 0
        return wait_ns + settings.pace_ns + polls_ns
