"""A station serves, and every other node pulls. Relays only pass frames on, and keep nothing."""

from typing import ClassVar

from mypy_extensions import mypyc_attr

from protocols.ota.client import Client
from protocols.ota.endpoint import Endpoint
from protocols.ota.server import Server
from protocols.ota.settings import OtaSettings, ThreadSettings, ZigbeeSettings
from simulator.kernel.message import Message
from simulator.network.packets import Packet
from simulator.node import Node
from simulator.protocol import Protocol
from simulator.settings import Settings


@mypyc_attr(allow_interpreted_subclasses=True)
class Ota(Protocol):
    def __init__(self, node: Node, settings: OtaSettings) -> None:
        super().__init__(node, settings)
        self.role: Endpoint = Server(node, settings) if node.is_station else Client(node, settings)

    def start(self) -> None:
        self.role.start()

    def on_message(self, sender: int, message: Message) -> None:
        if isinstance(message, Packet):
            self.role.on_packet(message)


@mypyc_attr(allow_interpreted_subclasses=True)
class Zigbee(Ota):
    settings_type: ClassVar[type[Settings]] = ZigbeeSettings


@mypyc_attr(allow_interpreted_subclasses=True)
class Thread(Ota):
    settings_type: ClassVar[type[Settings]] = ThreadSettings
