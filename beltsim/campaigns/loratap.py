"""Every LoRa frame sent, behind the LoRaTap header by which Wireshark knows it."""

import struct
from typing import BinaryIO

from beltsim.campaigns.pcap import PcapWriter, payload_of
from protocols.lorawan.messages import Fragment, SetupDownlink, SetupUplink, Uplink
from simulator.kernel.message import BROADCAST, Message, Sender

_HEADER_BYTES = 15
_BANDWIDTH_STEPS = 1  # of 125 kHz
_UNCONFIRMED_UP, _UNCONFIRMED_DOWN = 0x40, 0x60
_MULTICAST_ADDRESS = 0x01FFFFFF
_READINGS_PORT, _FRAGMENTS_PORT, _DATA_FRAGMENT = 1, 201, 0x08
_PORT_AND_COMMAND_BY_STEP = ((202, 0x01), (200, 0x02), (201, 0x02), (200, 0x04))


class LoRaTapWriter(PcapWriter):
    """Frames between nodes, under our own header."""

    link_type = 270
    sync_word = 0x12

    def __init__(self, file: BinaryIO, frequency_hz: float, spreading_factor: int) -> None:
        super().__init__(file)
        self._tap = struct.pack(
            ">xxHIBB4xB",
            _HEADER_BYTES,
            min(round(frequency_hz), 0xFFFFFFFF),
            _BANDWIDTH_STEPS,
            spreading_factor,
            self.sync_word,
        )

    def _frame(self, sender: Sender) -> bytes:
        return self._tap + self._lora_payload(sender)

    def _lora_payload(self, sender: Sender) -> bytes:
        addresses = sender.destination & 0xFFFF, sender.index & 0xFFFF
        type_byte = self._type_byte(sender.message)
        header = struct.pack("<HHBB", *addresses, sender.sequence % 256, type_byte)
        return header + payload_of(sender.message)


class LoRaWanWriter(LoRaTapWriter):
    """There are no keys, so payloads are in the clear and each integrity code is zero."""

    sync_word = 0x34

    def _lora_payload(self, sender: Sender) -> bytes:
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
    if isinstance(message, SetupUplink | SetupDownlink):
        port, command = _PORT_AND_COMMAND_BY_STEP[message.step]
        return port, bytes([command])
    return _READINGS_PORT, b""
