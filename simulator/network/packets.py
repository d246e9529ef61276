"""What the network layer carries, and how a datagram is cut into frames."""

from typing import ClassVar, Final

from simulator.kernel.message import Message
from simulator.network.readings import Sample
from simulator.network.settings import NetworkProfile

STATION: Final = -2  # in place of an address: whichever station the route leads to

_SOURCE_ROUTE_BYTES: Final = 2  # Zigbee's count of relays, and the index of the next
_RELAY_BYTES: Final = 2


class Packet(Message):
    """A routed message. The node that first sends it fills these in, and relays pass it on."""

    origin: int = 0
    destination: int = STATION
    frame_bytes: int = 0
    # In a formed network each relay keeps these up to date.
    path: list[int] | None = None  # the source route of one on its way down
    hops: int = 0
    sender_rank: int = 0
    met_loop: bool = False

    def size_bytes(self) -> int:
        return self.frame_bytes


class Poll(Packet):
    """A sleepy leaf asks its parent whether anything waits."""

    kind: ClassVar[str] = "poll"

    def __init__(self) -> None:
        pass


class Reading(Packet):
    kind: ClassVar[str] = "reading"

    def __init__(self, number: int, sample: Sample) -> None:
        self.number = number
        self.sample = sample


class Transfer(Packet):
    """One of a protocol's own, which may travel only in a roll-out's windows."""


class Notice(Packet):
    """Between a roll-out's server and a node. The sizes, `header_bytes`, are assumed."""


class Status(Notice):
    """How far the node has come with the image."""

    kind: ClassVar[str] = "status"
    header_bytes: ClassVar[int] = 8

    def __init__(self, stage: int) -> None:
        self.stage = stage


class StatusAck(Notice):
    kind: ClassVar[str] = "status-ack"
    header_bytes: ClassVar[int] = 4

    def __init__(self, stage: int) -> None:
        self.stage = stage


class Activate(Notice):
    """Install at this time, or at once if it has passed."""

    kind: ClassVar[str] = "activate"
    header_bytes: ClassVar[int] = 8

    def __init__(self, at_ns: int) -> None:
        self.at_ns = at_ns


class Fragment(Packet):
    kind: ClassVar[str] = "fragment"

    def __init__(self, whole: Packet, index: int, count: int, data: bytes) -> None:
        self.whole = whole
        self.index = index
        self.count = count
        self.data = data  # its share of the image bytes in `whole`


class Framing:
    def __init__(self, profile: NetworkProfile, max_message_bytes: int) -> None:
        self._room_bytes = max_message_bytes
        self._frame_bytes = profile.frame_header_bytes
        self._mesh_bytes = profile.mesh_header_bytes
        self._most_relays = profile.source_route_relays
        self._datagram_bytes = profile.datagram_header_bytes
        self._fragment_bytes = profile.fragment_header_bytes
        self._step_bytes = profile.fragment_step_bytes

    def frame_count(self, payload_bytes: int, hops: int, down: bool = True) -> int:
        """`down` is from a station."""
        size, header_bytes = self._datagram_bytes + payload_bytes, self._header_bytes(hops, down)
        if header_bytes + size <= self._room_bytes:
            return 1
        return -(-size // self._share_bytes(header_bytes))

    def frames(self, packet: Packet, payload_bytes: int, hops: int) -> list[Packet]:
        """The packet itself if it fits in a frame, or else its fragments."""
        down = packet.destination != STATION
        size, header_bytes = self._datagram_bytes + payload_bytes, self._header_bytes(hops, down)
        count = self.frame_count(payload_bytes, hops, down)
        if count == 1:
            packet.frame_bytes = header_bytes + size
            return [packet]
        data: bytes = getattr(packet, "data", b"")
        share_bytes, data_at = self._share_bytes(header_bytes), size - len(data)
        fragments: list[Packet] = []
        for index in range(count):
            start, end = index * share_bytes, min((index + 1) * share_bytes, size)
            part = data[max(0, start - data_at) : max(0, end - data_at)]
            fragment = Fragment(packet, index, count, part)
            fragment.origin, fragment.destination = packet.origin, packet.destination
            fragment.frame_bytes = header_bytes + self._fragment_bytes + end - start
            fragments.append(fragment)
        return fragments

    def _header_bytes(self, hops: int, down: bool) -> int:
        relays = hops - 1
        if relays < 1:
            return self._frame_bytes
        if down and relays <= self._most_relays:
            return self._frame_bytes + _SOURCE_ROUTE_BYTES + _RELAY_BYTES * relays
        return self._frame_bytes + self._mesh_bytes

    def _share_bytes(self, header_bytes: int) -> int:
        room_bytes = self._room_bytes - header_bytes - self._fragment_bytes
        return room_bytes - room_bytes % self._step_bytes
