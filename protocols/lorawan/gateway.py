"""A station as a gateway: it passes uplinks to the server, and sends what the server tells it."""

from collections.abc import Callable

from protocols.lorawan.air import Aloha, Demodulators
from simulator.hardware.device import Device
from simulator.hardware.radio import LISTEN, OFF, TX
from simulator.kernel.layers import Listener
from simulator.kernel.message import Message
from simulator.world import World


class Gateway(Listener):
    def __init__(
        self,
        world: World,
        device: Device,
        demodulators: Demodulators,
        on_uplink: Callable[[int, int, Message], None],
    ) -> None:
        self.device = device
        self._channel = world.channel
        self._on_uplink = on_uplink
        self._mac = Aloha(world, device.radio, demodulators, world.config.phy)
        self._demodulators = demodulators.of_gateway[device.radio.index]
        for demodulator in self._demodulators:
            demodulator.mac = self._mac

    @property
    def free_at_ns(self) -> int:
        return self._mac.free_at_ns

    def on_message(self, sender: int, message: Message) -> None:
        self.device.radio.frames_received += 1
        self._on_uplink(self.device.radio.index, sender, message)

    def send(self, message: Message, to: int) -> None:
        """It hears nothing meanwhile, on any channel."""
        for demodulator in self._demodulators:
            self._channel.deafen(demodulator, TX)
        self._mac.send_down(message, to)

    def on_sent(self, message: Message, aired: bool) -> None:
        self.boot()

    def boot(self) -> None:
        self.device.radio.protocol = self
        for demodulator in self._demodulators:
            demodulator.enter(LISTEN)

    def halt(self) -> None:
        self._mac.halt()
        for demodulator in self._demodulators:
            self._channel.deafen(demodulator, OFF)
