"""All that a protocol can see and do."""

from collections.abc import Callable
from random import Random
from typing import SupportsInt

from simulator.config import WorldConfig
from simulator.hardware.device import Device
from simulator.kernel.clock import DriftingTimer, Timer, whole
from simulator.kernel.errors import ProtocolError
from simulator.kernel.message import Message
from simulator.mac.base import Mac
from simulator.network.forwarding import NetworkLayer
from simulator.phy.framing import Phy


class Node:
    __slots__ = (
        "_battery",
        "_clock",
        "_draw",
        "_full_j",
        "_mac",
        "_node_count",
        "_on_mains",
        "_stretch",
        "_timers",
        "address",
        "flash",
        "hop_delay_ns",
        "is_station",
        "network",
        "phy",
        "random",
    )

    def __init__(self, device: Device, mac: Mac, config: WorldConfig, random: Random) -> None:
        self._clock = device.radio.clock
        self._battery = device.battery
        self._full_j = config.capacity_j
        self._on_mains = device.on_mains
        self._node_count = len(config.powers)
        self._stretch = device.clock_stretch
        self._mac = mac
        self._timers: list[Timer] = []
        self.address = device.radio.index
        self.is_station = device.is_source
        self.flash = device.flash
        self.phy: Phy = config.phy
        self.hop_delay_ns = config.hop_delay_ns  # from finishing a page until it may be served
        self.random = random
        self.network: NetworkLayer | None = None  # for a routed stack
        self._draw = random.random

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

    def timer(self, callback: Callable[[], object]) -> Timer:
        """A new timer. It lasts until the node goes down, so make few and reuse them."""
        if self._stretch == 1.0:
            timer = Timer(self._clock, callback)
        else:
            timer = DriftingTimer(self._clock, callback, self._stretch)
        timer.node = self.address
        self._timers.append(timer)
        return timer

    def uniform_ns(self, least_ns: SupportsInt, most_ns: SupportsInt) -> int:
        """A random delay of at least `least_ns`, and less than `most_ns`."""
        start_ns = whole(least_ns)
        return start_ns + int(self._draw() * (whole(most_ns) - start_ns))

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

    def withdraw(self) -> None:
        """Forget the queued frames that have not yet won the channel."""
        self._mac.withdraw()

    def sleep(self) -> None:
        """Withdraw, and turn the radio off once any frame on the air is out. Timers go on."""
        self._mac.sleep()

    def wake(self) -> None:
        """Turn the radio on. It hears nothing for `phy.wake_ns`."""
        self._mac.wake()


def has_plans(node: Node) -> bool:
    """Whether the node will ever act again without being spoken to."""
    return node.sending or any(timer.running for timer in node._timers)


def cancel_timers(node: Node) -> None:
    for timer in node._timers:
        timer.cancel()
