"""The application payloads. LoRaWAN puts `FRAME_BYTES` around each."""

import struct
from typing import ClassVar, Final

from simulator.kernel.message import BROADCAST, Message, Sender
from simulator.network.packets import Notice, Status
from simulator.network.readings import Sample
from simulator.phy import lora
from simulator.phy.framing import Phy

FRAME_BYTES: Final = 13  # header 8, port 1, integrity code 4

# The steps of the set-up, from TS003, TS005, TS004 and TS005 again.
CLOCK: Final = 0
GROUP: Final = 1
FRAGMENTATION: Final = 2
SESSION: Final = 3

_DOWN_BYTES: Final = (6, 30, 11, 11)
LONGEST_STEP_BYTES: Final = max(_DOWN_BYTES)
_UP_BYTES: Final = (6, 2, 2, 5)
_VERSION_2_BYTES: Final = 6  # more in the fragmentation step: a counter and an integrity code

_UNCONFIRMED_UP: Final = 0x40
_UNCONFIRMED_DOWN: Final = 0x60
_MULTICAST_ADDRESS: Final = 0x01FFFFFF
_READINGS_PORT: Final = 1
_FRAGMENTS_PORT: Final = 201
_MANAGEMENT_PORT: Final = 203  # of TS006, whose commands these only stand for
_DATA_FRAGMENT: Final = 0x08
_PORT_AND_COMMAND_BY_STEP: Final = ((202, 0x01), (200, 0x02), (201, 0x02), (200, 0x04))


class Uplink(Message):
    """From a node, for any gateway that hears it."""


class Reading(Uplink):
    kind: ClassVar[str] = "reading"

    def __init__(self, size: int, sample: Sample) -> None:
        self.size = size
        self.sample = sample

    def size_bytes(self) -> int:
        return self.size


class SetupUplink(Uplink):
    """Asks for the time, or confirms any later step."""

    kind: ClassVar[str] = "setup-up"

    def __init__(self, step: int) -> None:
        self.step = step

    def size_bytes(self) -> int:
        return _UP_BYTES[self.step]


class SetupDownlink(Message):
    kind: ClassVar[str] = "setup-down"

    def __init__(self, step: int, version: int) -> None:
        self.step = step
        self.version = version

    def size_bytes(self) -> int:
        longer = self.step == FRAGMENTATION and self.version == 2
        return _DOWN_BYTES[self.step] + (_VERSION_2_BYTES if longer else 0)


class StatusUplink(Uplink):
    kind: ClassVar[str] = "status"
    header_bytes: ClassVar[int] = 8

    def __init__(self, status: Status) -> None:
        self.status = status


class NoticeDownlink(Message):
    kind: ClassVar[str] = "notice"

    def __init__(self, notice: Notice) -> None:
        self.notice = notice

    def size_bytes(self) -> int:
        return self.notice.header_bytes


class Fragment(Message):
    kind: ClassVar[str] = "data"
    header_bytes: ClassVar[int] = 3  # command 1, number 2

    def __init__(self, number: int, data: bytes) -> None:
        self.number = number
        self.data = data


class Parity(Fragment):
    kind: ClassVar[str] = "parity"


def airtime_ns(phy: Phy, message: Message) -> int:
    """Only uplinks carry LoRa's checksum."""
    frame_bytes, crc = FRAME_BYTES + message.size_bytes(), isinstance(message, Uplink)
    return lora.airtime_ns(phy.spreading_factor, frame_bytes, crc, phy.bandwidth_hz)


def encode_frame(sender: Sender) -> bytes:
    """There are no keys, so payloads are in the clear and each integrity code is zero."""
    message, count = sender.message, sender.sequence
    if isinstance(message, Uplink):
        kind, address = _UNCONFIRMED_UP, sender.index
    else:
        kind, address = _UNCONFIRMED_DOWN, sender.destination
    if address == BROADCAST:
        address = _MULTICAST_ADDRESS
    port, payload = _application_payload(message)
    header = struct.pack("<BIxHB", kind, address, count & 0xFFFF, port)
    return header + payload.ljust(message.size_bytes(), b"\0") + bytes(4)


def _application_payload(message: Message) -> tuple[int, bytes]:
    if isinstance(message, Fragment):
        return _FRAGMENTS_PORT, struct.pack("<BH", _DATA_FRAGMENT, message.number) + message.data
    if isinstance(message, (SetupUplink, SetupDownlink)):
        port, command = _PORT_AND_COMMAND_BY_STEP[message.step]
        return port, bytes([command])
    if isinstance(message, (StatusUplink, NoticeDownlink)):
        return _MANAGEMENT_PORT, b""
    return _READINGS_PORT, b""
