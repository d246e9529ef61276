"""Every frame sent, as IEEE 802.15.4 or LoRa frames that Wireshark opens."""

import binascii
import struct
from typing import BinaryIO

from protocols.stack import Stack
from simulator.kernel.clock import SECOND
from simulator.kernel.message import BROADCAST, Message, Sender, numbers_in
from simulator.kernel.trace import Observer
from simulator.mac.base import Ack
from simulator.phy.framing import Phy

_NANOSECOND_MAGIC = 0xA1B23C4D
_IEEE_802_15_4_WITH_FCS = 195
_DATA_FRAME_SHORT_ADDRESSES = 0x8841
_ACK_FRAME = 0x0002
_FRAME_PENDING = 0x0010
_ACK_REQUEST = 0x0020
_FIRST_PAN = 0x0022
_BROADCAST = 0xFFFF
_ADDRESSES_PER_PAN = 0xFFFE  # the last two are reserved
_NOT_6LOWPAN = 0x3F  # keeps Wireshark from reading the payload as something else
_TYPE_BY_KIND = {"advert": 0x50, "request": 0x51, "data": 0x52}  # as in TinyOS's Deluge

_LORATAP_BYTES = 15
_BANDWIDTH_STEP_HZ = 125_000

_MIRRORED = bytes(int(f"{byte:08b}"[::-1], 2) for byte in range(256))


def frame_check_sequence(frame: bytes) -> bytes:
    """The standard's CRC-16 is CCITT's with every bit order reversed."""
    return binascii.crc_hqx(frame.translate(_MIRRORED), 0).to_bytes(2, "big").translate(_MIRRORED)


class PcapWriter(Observer):
    link_type = _IEEE_802_15_4_WITH_FCS

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._types = dict(_TYPE_BY_KIND)
        file.write(struct.pack("<IHHIIII", _NANOSECOND_MAGIC, 2, 4, 0, 0, 65535, self.link_type))

    def on_air(self, now_ns: int, sender: Sender) -> None:
        frame = self._frame(sender)
        self._file.write(struct.pack("<IIII", *divmod(now_ns, SECOND), len(frame), len(frame)))
        self._file.write(frame)

    def _frame(self, sender: Sender) -> bytes:
        flags = _FRAME_PENDING if sender.pending else 0
        if isinstance(sender.message, Ack):
            frame = struct.pack("<HB", _ACK_FRAME | flags, sender.sequence % 256)
        else:
            frame = self._header(sender, flags) + payload_of(sender.message)
        return frame + frame_check_sequence(frame)

    def _header(self, sender: Sender, flags: int) -> bytes:
        pan, address = divmod(sender.index, _ADDRESSES_PER_PAN)
        destination = _BROADCAST
        if sender.destination != BROADCAST:
            destination = sender.destination % _ADDRESSES_PER_PAN
            flags |= _ACK_REQUEST
        return struct.pack(
            "<HBHHHBB",
            _DATA_FRAME_SHORT_ADDRESSES | flags,
            sender.sequence % 256,
            _FIRST_PAN + pan,
            destination,
            address,
            _NOT_6LOWPAN,
            self._type_byte(sender.message),
        )

    def _type_byte(self, message: Message) -> int:
        return self._types.setdefault(message.kind, (0x50 + len(self._types)) % 256)


class LoRaTapWriter(PcapWriter):
    """LoRa frames, behind the LoRaTap header by which Wireshark knows them."""

    link_type = 270

    def __init__(self, file: BinaryIO, frequency_hz: float, phy: Phy, stack: Stack) -> None:
        super().__init__(file)
        self._encode = type(stack).encode_frame or self._under_our_header
        self._frequency_hz = min(round(frequency_hz), 0xFFFFFFFF)
        self._phy = phy
        self._stack = stack

    def _frame(self, sender: Sender) -> bytes:
        phy = self._stack.phy_of(sender.message, self._phy)
        tap = struct.pack(
            ">xxHIBB4xB",
            _LORATAP_BYTES,
            self._frequency_hz,
            phy.bandwidth_hz // _BANDWIDTH_STEP_HZ,
            phy.spreading_factor,
            self._stack.lora_sync_word,
        )
        return tap + self._encode(sender)

    def _under_our_header(self, sender: Sender) -> bytes:
        addresses = sender.destination & 0xFFFF, sender.index & 0xFFFF
        type_byte = self._type_byte(sender.message)
        header = struct.pack("<HHBB", *addresses, sender.sequence % 256, type_byte)
        return header + payload_of(sender.message)


def payload_of(message: Message) -> bytes:
    """True in length and image bytes. The header holds the low 16 bits of each number field."""
    data: bytes = getattr(message, "data", b"")
    header = b"".join(struct.pack("<H", each & 0xFFFF) for each in numbers_in(message).values())
    size = message.size_bytes() - len(data)
    return header[:size].ljust(size, b"\0") + data
