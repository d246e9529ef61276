"""An image cut into numbered packets that may come in any order. A set of them is a bitmap."""

from collections import deque
from collections.abc import Callable
from typing import ClassVar

from protocols.pages import lowest
from simulator.kernel.clock import MILLISECOND
from simulator.kernel.message import Message
from simulator.node import Node
from simulator.phy.framing import Phy


class Packet(Message):
    kind: ClassVar[str] = "data"
    header_bytes: ClassVar[int] = 5  # version 2, number 3

    def __init__(self, number: int, data: bytes) -> None:
        self.number = number
        self.data = data


def frames_ns(phy: Phy, count: int) -> int:
    """The time to send `count` of the longest frames, so that a default suits any payload."""
    return -(-count * phy.frame_period_ns(phy.max_message_bytes) // MILLISECOND) * MILLISECOND


def filling_lora_frames(phy: Phy) -> dict[str, int]:
    """Timers that allow for 255 B would dwarf a mote's payload, so there the default grows."""
    payload_bytes = phy.max_message_bytes - Packet.header_bytes
    return {"payload_bytes": payload_bytes} if phy.spreading_factor else {}


class Packets:
    """`held` are in flash. Each becomes `servable` one hop delay after it came.

    It is rebuilt from flash, so a reboot loses no packet.
    """

    def __init__(
        self, node: Node, payload_bytes: int, on_servable: Callable[[int], None] | None = None
    ) -> None:
        self._node = node
        self._payload_bytes = payload_bytes
        self._on_servable = on_servable
        self._unripe: deque[tuple[int, int]] = deque()  # when each ripens, and its number
        self._ripening = node.timer(self._ripen)
        self.total = -(-node.flash.image_bytes // payload_bytes)
        self.all = (1 << self.total) - 1
        self.held = self.servable = self._held_in_flash()

    @property
    def first_missing(self) -> int:
        """The number of the first packet not held, or `total`."""
        return lowest(~self.held)

    def read(self, number: int) -> bytes:
        return self._node.flash.read(number * self._payload_bytes, self._payload_bytes)

    def store(self, number: int, data: bytes) -> bool:
        """Keep a packet. True if it is new."""
        if self.held >> number & 1:
            return False
        node = self._node
        node.flash.write(number * self._payload_bytes, data)
        self.held |= 1 << number
        if node.hop_delay_ns and self._on_servable is not None:
            self._unripe.append((node.now_ns + node.hop_delay_ns, number))
            if not self._ripening.running:
                self._ripening.start(node.hop_delay_ns)
        else:
            self._offer(number)
        return True

    def _ripen(self) -> None:
        _, number = self._unripe.popleft()
        if self._unripe:
            self._ripening.start(max(0, self._unripe[0][0] - self._node.now_ns))
        self._offer(number)

    def _offer(self, number: int) -> None:
        self.servable |= 1 << number
        if self._on_servable is not None:
            self._on_servable(number)

    def _held_in_flash(self) -> int:
        flash, size = self._node.flash, self._payload_bytes
        if flash.complete:
            return self.all
        in_order = flash.prefix_bytes // size
        held = (1 << in_order) - 1
        if flash.held_bytes > flash.prefix_bytes:
            for number in range(in_order, self.total):
                held |= flash.holds(number * size, size) << number
        return held
