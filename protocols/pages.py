"""An image cut into pages of packets, fetched in order. A set of packets is a bitmap."""

from collections.abc import Callable
from typing import Final

from simulator.node import Node
from simulator.phy.framing import Phy

MOST_PACKETS_PER_PAGE: Final = 256

_BITS: Final = [1 << packet for packet in range(MOST_PACKETS_PER_PAGE)]  # long shifts are slow


def lowest(packets: int) -> int:
    """The lowest packet of a set that is not empty."""
    return (packets & -packets).bit_length() - 1


def highest_first(packets: int) -> list[int]:
    """A set's packets, so that each `pop` gives the lowest."""
    digits = bin(packets)
    return [len(digits) - 1 - place for place, digit in enumerate(digits) if digit == "1"]


def bitmap_bytes(packets_per_page: int) -> int:
    return -(-packets_per_page // 8)


def check_payload(phy: Phy, key: str, header_bytes: int, payload_bytes: int) -> None:
    """Refuse a payload that makes a message too long for the radio."""
    most_bytes = phy.max_message_bytes - header_bytes
    _check_fits(phy, key, header_bytes + payload_bytes, f"{most_bytes} B")


def check_bitmap(phy: Phy, key: str, header_bytes: int, packets: int) -> None:
    """The same, for a message with a bit for each of so many packets."""
    most = 8 * (phy.max_message_bytes - header_bytes)
    _check_fits(phy, key, header_bytes + bitmap_bytes(packets), f"{most:,}")


def _check_fits(phy: Phy, key: str, message_bytes: int, largest: str) -> None:
    if message_bytes > phy.max_message_bytes:
        raise ValueError(
            f"this {key} makes a message of {message_bytes} B, but the radio's frames hold "
            f"{phy.max_message_bytes} B. The largest {key} that fits is {largest}"
        )


class Pages:
    """A node's pages: `complete` are in flash, and the first `servable` of them may be sent.

    It is rebuilt from flash, so a reboot loses no packet.
    """

    def __init__(
        self,
        node: Node,
        payload_bytes: int,
        packets_per_page: int,
        on_servable: Callable[[], None],
        pipelining: bool = True,
    ) -> None:
        self._node = node
        self._flash = node.flash
        self._payload_bytes = payload_bytes
        self._page_bytes = payload_bytes * packets_per_page
        self._on_servable = on_servable
        self._pipelining = pipelining
        self._ripe_at_ns: list[int] = []  # for each complete page still within the hop delay
        self._ripening = node.timer(self._ripen) if node.hop_delay_ns else None
        self.total = -(-node.flash.image_bytes // self._page_bytes)
        whole = node.flash.complete
        self.complete = self.total if whole else node.flash.prefix_bytes // self._page_bytes
        self.servable = self.complete if whole or pipelining else 0
        self.missing = self._missing_in_flash()  # the packets that the next page lacks

    @property
    def whole(self) -> bool:
        return self.complete == self.total

    def packets_in(self, page: int) -> int:
        size = min(self._page_bytes, self._flash.image_bytes - page * self._page_bytes)
        return max(0, -(-size // self._payload_bytes))

    def all_packets(self, page: int) -> int:
        return (1 << self.packets_in(page)) - 1

    def lacks(self, packet: int) -> bool:
        """Whether the next page lacks it."""
        return self.missing & _BITS[packet] != 0

    def read(self, page: int, packet: int) -> bytes:
        offset = page * self._page_bytes + packet * self._payload_bytes
        return self._flash.read(offset, self._payload_bytes)

    def store(self, page: int, packet: int, data: bytes) -> bool:
        """Keep a packet if the next page lacks it. True if that finished the page."""
        if page != self.complete or not self.lacks(packet):
            return False
        self._flash.write(page * self._page_bytes + packet * self._payload_bytes, data)
        self.missing ^= _BITS[packet]
        if self.missing:
            return False
        self.complete += 1
        self.missing = self.all_packets(self.complete)
        if self._ripening is None:
            self._offer(self.complete)
        else:
            self._ripe_at_ns.append(self._node.now_ns + self._node.hop_delay_ns)
            if not self._ripening.running:
                self._ripening.start(self._node.hop_delay_ns)
        return True

    def _ripen(self) -> None:
        del self._ripe_at_ns[0]
        if self._ripe_at_ns and self._ripening is not None:
            self._ripening.start(max(0, self._ripe_at_ns[0] - self._node.now_ns))
        self._offer(self.complete - len(self._ripe_at_ns))

    def _offer(self, pages: int) -> None:
        if self._pipelining or pages == self.total:
            self.servable = pages
            self._on_servable()

    def _missing_in_flash(self) -> int:
        start = self.complete * self._page_bytes
        missing = self.all_packets(self.complete)
        if self._flash.held_bytes > start:
            for packet in range(self.packets_in(self.complete)):
                if self._flash.holds(start + packet * self._payload_bytes, self._payload_bytes):
                    missing ^= 1 << packet
        return missing
