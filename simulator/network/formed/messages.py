"""The control messages of RPL. Sizes are Contiki-NG's, less the 13 B that every frame has."""

from typing import ClassVar, Final

from simulator.kernel.message import Message
from simulator.network.packets import Packet

LARGEST_BYTES: Final = 89
DAO_BYTES: Final = 79
DAO_ACK_BYTES: Final = 39
UPWARD_HEADER_BYTES: Final = 8  # the hop-by-hop option, with the sender's rank

_ADDRESS_BYTES: Final = 2  # assumed: the part of an address that differs between nodes


class Dio(Message):
    """DODAG Information Object: the sender's rank."""

    kind: ClassVar[str] = "dio"

    def __init__(self, rank: int) -> None:
        self.rank = rank

    def size_bytes(self) -> int:
        return 83


class Probe(Dio):
    """A DIO for one neighbour, whose acknowledgement measures the link."""

    kind: ClassVar[str] = "probe"

    def size_bytes(self) -> int:
        return LARGEST_BYTES


class Dis(Message):
    """DODAG Information Solicitation: asks the neighbours for their DIOs."""

    kind: ClassVar[str] = "dis"

    def __init__(self) -> None:
        pass

    def size_bytes(self) -> int:
        return 13


class Dao(Packet):
    """Destination Advertisement Object: tells a station the parent of its origin."""

    kind: ClassVar[str] = "dao"

    def __init__(self, parent: int, sequence: int) -> None:
        self.parent = parent
        self.sequence = sequence


class DaoAck(Packet):
    kind: ClassVar[str] = "dao-ack"

    def __init__(self, sequence: int) -> None:
        self.sequence = sequence


def source_route_bytes(hops: int) -> int:
    """The header that lists every hop of a packet from a station, but the first."""
    return 8 + -(-(hops - 1) * _ADDRESS_BYTES // 8) * 8
