"""All that a protocol can see and do."""

from random import Random
from typing import SupportsInt

from simulator.config import WorldConfig
from simulator.hardware.device import Device
from simulator.kernel.clock import Timekeeper, whole
from simulator.kernel.errors import ProtocolError
from simulator.kernel.message import Message
from simulator.mac.base import Mac
from simulator.network.forwarding import NetworkLayer
from simulator.phy.framing import Phy


class Node(Timekeeper):
    __slots__ = (
        "_battery",
        "_full_j",
        "_mac",
        "_node_count",
        "_on_mains",
        "flash",
        "hop_delay_ns",
        "is_station",
        "network",
        "phy",
        "random",
    )

    def __init__(self, device: Device, mac: Mac, config: WorldConfig, random: Random) -> None:
        super().__init__(device.radio.clock, device.radio.index, device.clock_stretch, random)
        self._battery = device.battery
        self._full_j = config.capacity_j
        self._on_mains = device.on_mains
        self._node_count = len(config.powers)
        self._mac = mac
        self.is_station = device.is_source
        self.flash = device.flash
        self.phy: Phy = config.phy
        self.hop_delay_ns = config.hop_delay_ns  # from finishing a page until it may be served
        self.random = random
        self.network: NetworkLayer | None = None  # for a routed stack

    @property
    def now_ns(self) -> int:
        """The time by this node's own crystal."""
        now_ns = self._clock.now_ns
        return now_ns if self._stretch == 1.0 else round(now_ns / self._stretch)

    @property
    def battery_share(self) -> float:
        """What is left of a full battery, from 0 to 1. Always 1 on mains."""
        return 1.0 if self._on_mains else self._battery.left_j() / (self._full_j or 1.0)

    @property
    def sending(self) -> bool:
        """Whether a frame is queued or on the air."""
        return self._mac.sending

    def send(self, message: Message, to: SupportsInt | None = None) -> None:
        """Queue a broadcast, or an acknowledged frame to the neighbour whose address is `to`.

        `Protocol.on_sent` follows, unless it is withdrawn.
        """
        if to is None:
            self._mac.send(message)
            return
        address = whole(to)
        if not 0 <= address < self._node_count or address == self.address:
            raise ProtocolError(
                f"sent {message.kind} to {address}, which is no other node's address"
            )
        self._mac.send(message, address)

    def send_in_burst(self, message: Message) -> None:
        """Queue a broadcast that another will follow from `on_sent`. On `lpl`, neighbours wait."""
        self._mac.send_in_burst(message)

    def burst_period_ns(self, message_bytes: int) -> int:
        """`phy.frame_period_ns`, for the frames that follow one of `send_in_burst`."""
        return self._mac.burst_period_ns(message_bytes)

    def withdraw(self) -> None:
        """Forget the queued frames that have not yet won the channel."""
        self._mac.withdraw()

    def sleep(self) -> None:
        """Withdraw, and turn the radio off once any frame on the air is out. Timers go on."""
        self._mac.sleep()

    def wake(self) -> None:
        """Turn the radio on. It hears nothing for `phy.wake_ns`."""
        self._mac.wake()
