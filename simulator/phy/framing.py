"""Frame sizes and channel-access timing of a radio."""

from dataclasses import dataclass, field
from typing import Final

from simulator.kernel.clock import MICROSECOND, MILLISECOND, SECOND
from simulator.phy import lora
from simulator.phy.regions import Region

DISPATCH_BYTES: Final = 2  # TinyOS's "not 6LoWPAN" byte and a type byte lead each message
LORA_HEADER_BYTES: Final = 6  # ours: receiver 2, sender 2, sequence 1, type 1

# Unslotted CSMA-CA, by the names of IEEE 802.15.4.
MAC_MIN_BE: Final = 3
MAC_MAX_BE: Final = 5
MAC_MAX_CSMA_BACKOFFS: Final = 4
_MAX_SIFS_MESSAGE_BYTES: Final = 18 - 11 - DISPATCH_BYTES  # aMaxSIFSFrameSize less the MAC's part

SUN_FSK_FRAME_BYTES: Final = 255  # assumed, as the default
SUN_FSK_MOST_FRAME_BYTES: Final = 2047  # the PHY header has 11 bits for the length
_SUN_FSK_ACK_ROOM_BYTES: Final = 62  # in a slot: Contiki-NG's 10 ms at 50 kbit/s


@dataclass(frozen=True, slots=True)
class Timeslot:
    """The times within a slot of TSCH. The defaults are the template of IEEE 802.15.4."""

    tx_offset_ns: int = 2120 * MICROSECOND
    rx_offset_ns: int = 1020 * MICROSECOND
    rx_wait_ns: int = 2200 * MICROSECOND
    ack_delay_ns: int = 1000 * MICROSECOND
    ack_room_ns: int = 0  # if more than the acknowledgement's airtime
    step_ns: int = MILLISECOND  # a slot's length is a multiple of this


@dataclass(frozen=True, slots=True)
class Phy:
    bit_rate: float
    byte_ns: int
    overhead_bytes: int  # all that a frame holds beside the message
    max_message_bytes: int
    backoff_period_ns: int
    cca_ns: int
    turnaround_ns: int
    sifs_ns: int
    lifs_ns: int
    wake_ns: int
    spreading_factor: int = 0  # 0 unless it is LoRa
    ack_saving_bytes: int = 0  # how much shorter an acknowledgement is than an empty message
    # What slows a sender beyond the radio itself:
    mac: str = "csma"
    least_period_ns: int = 0  # from one broadcast to the next, on a MAC that sleeps
    duty_cycle: float = 1.0
    processing_ns: int = 0
    bandwidth_hz: int = lora.BANDWIDTH_HZ  # of LoRa
    region: Region | None = None
    duty_window_ns: int = 0  # over which the duty cycle is counted; 0 for a pause after each frame
    timeslot: Timeslot = field(default_factory=Timeslot)

    def airtime_ns(self, message_bytes: int) -> int:
        if self.spreading_factor:
            frame_bytes = self.overhead_bytes + message_bytes
            return lora.airtime_ns(self.spreading_factor, frame_bytes, True, self.bandwidth_hz)
        return (self.overhead_bytes + message_bytes) * self.byte_ns

    def gap_ns(self, message_bytes: int) -> int:
        """The pause that a sender leaves after a frame."""
        return self.sifs_ns if message_bytes <= _MAX_SIFS_MESSAGE_BYTES else self.lifs_ns

    def ack_ns(self) -> int:
        return self.airtime_ns(-self.ack_saving_bytes)

    def ack_wait_ns(self) -> int:
        """macAckWaitDuration."""
        return self.backoff_period_ns + self.turnaround_ns + self.ack_ns()

    def silence_ns(self, airtime_ns: int) -> int:
        """What the duty-cycle limit asks for at once, after sending for that long."""
        return 0 if self.duty_window_ns else round(airtime_ns * (1 / self.duty_cycle - 1))

    def frame_period_ns(self, message_bytes: int) -> int:
        """Mean time from one broadcast to the next, sent back to back on a clear channel."""
        return max(self.awake_period_ns(message_bytes), self.least_period_ns)

    def awake_period_ns(self, message_bytes: int) -> int:
        """The same, if no neighbour had to be woken."""
        airtime_ns = self.airtime_ns(message_bytes)
        pause_ns = max(self.gap_ns(message_bytes), self.silence_ns(airtime_ns), self.processing_ns)
        return self._access_ns() + airtime_ns + pause_ns

    def slowdown(self, message_bytes: int) -> float:
        """`frame_period_ns`, as a multiple of what it is with plain CSMA-CA and no limits."""
        plain_ns = self._access_ns() + self.airtime_ns(message_bytes) + self.gap_ns(message_bytes)
        return self.frame_period_ns(message_bytes) / plain_ns

    def _access_ns(self) -> int:
        return self.backoff_period_ns * (2**MAC_MIN_BE - 1) // 2 + self.cca_ns + self.turnaround_ns


def ieee_802_15_4(bit_rate: float = 250_000, wake_ns: int = 0) -> Phy:
    """The 2.4 GHz PHY. At another bit rate its timing keeps the same number of symbols."""
    symbol_ns = round(4 * SECOND / bit_rate)
    return Phy(
        bit_rate=bit_rate,
        byte_ns=2 * symbol_ns,
        overhead_bytes=6 + 9 + 2 + DISPATCH_BYTES,  # PHY header, MAC header, FCS
        max_message_bytes=116 - DISPATCH_BYTES,
        backoff_period_ns=20 * symbol_ns,
        cca_ns=8 * symbol_ns,
        turnaround_ns=12 * symbol_ns,
        sifs_ns=12 * symbol_ns,
        lifs_ns=40 * symbol_ns,
        wake_ns=wake_ns,
        ack_saving_bytes=6 + DISPATCH_BYTES,  # it has no PAN and no addresses
    )


def sun_fsk(
    bit_rate: float = 50_000, wake_ns: int = 0, frame_bytes: int = SUN_FSK_FRAME_BYTES
) -> Phy:
    """IEEE 802.15.4g with one bit a symbol, framed and slotted as by Contiki-NG on a CC13xx.

    `frame_bytes` is the most that follows the PHY header.
    """
    symbol_ns, byte_ns = round(SECOND / bit_rate), round(8 * SECOND / bit_rate)
    mac_bytes = 9 + 4 + DISPATCH_BYTES  # MAC header, FCS
    return Phy(
        bit_rate=bit_rate,
        byte_ns=byte_ns,
        overhead_bytes=4 + 2 + 2 + mac_bytes,  # preamble, delimiter, PHY header
        max_message_bytes=frame_bytes - mac_bytes,
        backoff_period_ns=MILLISECOND + 8 * symbol_ns,
        cca_ns=8 * symbol_ns,
        turnaround_ns=MILLISECOND,
        sifs_ns=12 * symbol_ns,  # this and the next are assumed: the symbols of 2.4 GHz
        lifs_ns=40 * symbol_ns,
        wake_ns=wake_ns,
        ack_saving_bytes=6 + DISPATCH_BYTES,
        timeslot=Timeslot(
            tx_offset_ns=3800 * MICROSECOND,
            rx_offset_ns=2300 * MICROSECOND,
            rx_wait_ns=3 * MILLISECOND,
            ack_delay_ns=3 * MILLISECOND,
            ack_room_ns=_SUN_FSK_ACK_ROOM_BYTES * byte_ns,
            step_ns=5 * MILLISECOND,
        ),
    )


def mica2(bit_rate: float = 19_200, wake_ns: int = 0) -> Phy:
    """TinyOS on the CC1000, whose first backoff of 1 to 32 bytes the periods approximate."""
    byte_ns = round(8 * SECOND / bit_rate)
    return Phy(
        bit_rate=bit_rate,
        byte_ns=byte_ns,
        overhead_bytes=8 + 2 + 5 + 2,  # preamble, sync, header, CRC
        max_message_bytes=29,
        backoff_period_ns=4 * byte_ns,
        cca_ns=byte_ns,
        turnaround_ns=byte_ns // 2,
        sifs_ns=0,
        lifs_ns=0,
        wake_ns=wake_ns,
    )


def lora_link(
    spreading_factor: int, wake_ns: int = 0, bandwidth_hz: int = lora.BANDWIDTH_HZ
) -> Phy:
    """LoRa from node to node. No standard covers that, so the access timing is assumed."""
    symbol_ns = lora.symbol_ns(spreading_factor, bandwidth_hz)
    bit_rate = lora.bit_rate(spreading_factor, bandwidth_hz)
    return Phy(
        bit_rate=bit_rate,
        byte_ns=int(8 * SECOND / bit_rate),
        overhead_bytes=LORA_HEADER_BYTES,
        max_message_bytes=lora.MAX_FRAME_BYTES - LORA_HEADER_BYTES,
        backoff_period_ns=8 * symbol_ns,
        cca_ns=2 * symbol_ns,  # channel activity detection
        turnaround_ns=SECOND // 1000,
        sifs_ns=0,
        lifs_ns=0,
        wake_ns=wake_ns,
        spreading_factor=spreading_factor,
        bandwidth_hz=bandwidth_hz,
    )
