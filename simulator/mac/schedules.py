"""The schedules of TSCH: in which slots a node listens and may send, and on which channel."""

from typing import Final

from mypy_extensions import i64

from simulator.hardware.radio import IdleListening
from simulator.kernel.clock import MICROSECOND, MILLISECOND
from simulator.kernel.message import BROADCAST
from simulator.mac.settings import TschSettings
from simulator.phy.framing import Phy

# From the default timeslot template of IEEE 802.15.4.
SLOT_NS: Final = 10 * MILLISECOND
ACK_GRACE_NS: Final = 200 * MICROSECOND

# The slotframes of Contiki-NG's Orchestra. They are primes, so that no two cells clash every time.
_BEACONS: Final = 397
_BROADCASTS: Final = 31
_UNICASTS: Final = 17

ASLEEP: Final = -1  # in place of a channel offset


def slot_ns(phy: Phy) -> int:
    """10 ms, or as many more as a slower radio needs for its longest frame."""
    times = phy.timeslot
    frames_ns = phy.airtime_ns(phy.max_message_bytes) + max(phy.ack_ns(), times.ack_room_ns)
    needed_ns = times.tx_offset_ns + frames_ns + times.ack_delay_ns + ACK_GRACE_NS
    return max(SLOT_NS, (needed_ns // times.step_ns + 1) * times.step_ns)


class Schedule(IdleListening):
    """Slots are numbered from time 0. A cell is one slot in each slotframe, on a channel offset."""

    def __init__(self, phy: Phy) -> None:
        self._slot_ns: i64 = slot_ns(phy)
        self._rx_offset_ns: i64 = phy.timeslot.rx_offset_ns
        self._rx_wait_ns: i64 = phy.timeslot.rx_wait_ns

    def slotframe_to(self, address: int) -> int:
        """The slots from one cell for frames to `address` until the next."""
        raise NotImplementedError

    def offset_to(self, address: int) -> int:
        raise NotImplementedError

    def send_slot(self, address: int, from_slot: i64) -> int:
        """The next in which it may send to `address`."""
        raise NotImplementedError

    def beacon_slot(self, from_slot: i64) -> int:
        """The next in which it may send a beacon, which has channel offset 0."""
        return self.send_slot(BROADCAST, from_slot)

    def listening_offset(self, slot: i64) -> int:
        """Or `ASLEEP`."""
        raise NotImplementedError

    def listening_slots(self, before_slot: i64) -> i64:
        raise NotImplementedError

    def listened_ns(self, until_ns: int) -> int:
        time_ns: i64 = until_ns
        slot = time_ns // self._slot_ns
        total_ns = self.listening_slots(slot) * self._rx_wait_ns
        into_ns = time_ns - slot * self._slot_ns - self._rx_offset_ns
        if into_ns > 0 and self.listening_offset(slot) != ASLEEP:
            total_ns += into_ns if into_ns < self._rx_wait_ns else self._rx_wait_ns
        return total_ns


class Minimal(Schedule):
    """RFC 8180: one cell, which all share."""

    def __init__(self, phy: Phy, slotframe: int) -> None:
        super().__init__(phy)
        self._slotframe: i64 = slotframe

    def slotframe_to(self, address: int) -> int:
        return self._slotframe

    def offset_to(self, address: int) -> int:
        return 0

    def send_slot(self, address: int, from_slot: i64) -> int:
        return self.listening_slots(from_slot) * self._slotframe

    def listening_offset(self, slot: i64) -> int:
        return ASLEEP if slot % self._slotframe else 0

    def listening_slots(self, before_slot: i64) -> i64:
        return _count(before_slot, 0, self._slotframe)


class Orchestra(Schedule):
    """Cells for beacons, broadcasts and frames to this node. In a clash the earlier wins."""

    def __init__(self, phy: Phy, address: int, channels: int, source: int) -> None:
        super().__init__(phy)
        self._unicast_offsets = max(1, channels - 2)
        self._own_offset = self.offset_to(address)
        self._own_beacon: i64 = address % _BEACONS
        self._beacon: i64 = source % _BEACONS  # it listens for those of its time source
        self._unicast: i64 = address % _UNICASTS
        # The first slot on which each set of its cells falls together.
        both = _first_slot(source, _BEACONS, address, _UNICASTS)
        self._beacon_and_broadcast: i64 = _first_slot(source, _BEACONS, 0, _BROADCASTS)
        self._beacon_and_unicast: i64 = both
        self._broadcast_and_unicast: i64 = _first_slot(address, _UNICASTS, 0, _BROADCASTS)
        self._all_three: i64 = _first_slot(both, _BEACONS * _UNICASTS, 0, _BROADCASTS)

    def beacon_slot(self, from_slot: i64) -> int:
        return self._own_beacon + _count(from_slot, self._own_beacon, _BEACONS) * _BEACONS

    def slotframe_to(self, address: int) -> int:
        return _BROADCASTS if address == BROADCAST else _UNICASTS

    def offset_to(self, address: int) -> int:
        return 1 if address == BROADCAST else 2 + address % self._unicast_offsets

    def send_slot(self, address: int, from_slot: i64) -> int:
        unicast = address != BROADCAST
        length: i64 = self.slotframe_to(address)
        first: i64 = address % _UNICASTS if unicast else 0
        slot = first + _count(from_slot, first, length) * length
        while slot % _BEACONS == self._own_beacon or (unicast and slot % _BROADCASTS == 0):
            slot += length
        return slot

    def listening_offset(self, slot: i64) -> int:
        if slot % _BEACONS == self._beacon:
            return 0
        if slot % _BROADCASTS == 0:
            return 1
        return self._own_offset if slot % _UNICASTS == self._unicast else ASLEEP

    def listening_slots(self, before_slot: i64) -> i64:
        """By inclusion and exclusion."""
        return (
            _count(before_slot, self._beacon, _BEACONS)
            + _count(before_slot, 0, _BROADCASTS)
            + _count(before_slot, self._unicast, _UNICASTS)
            - _count(before_slot, self._beacon_and_broadcast, _BEACONS * _BROADCASTS)
            - _count(before_slot, self._beacon_and_unicast, _BEACONS * _UNICASTS)
            - _count(before_slot, self._broadcast_and_unicast, _BROADCASTS * _UNICASTS)
            + _count(before_slot, self._all_three, _BEACONS * _BROADCASTS * _UNICASTS)
        )


def schedule_for(
    phy: Phy, settings: TschSettings, address: int, source: int | None = None
) -> Schedule:
    """Without a time `source`, its own cell for beacons stands in for that of one."""
    if settings.schedule == "orchestra":
        return Orchestra(phy, address, len(settings.hopping), address if source is None else source)
    return Minimal(phy, settings.slotframe)


def _count(before_slot: i64, first_slot: i64, length: i64) -> i64:
    """How often a cell has come up."""
    return (before_slot - first_slot + length - 1) // length


def _first_slot(cell: int, length: int, other_cell: int, other_length: int) -> int:
    """The first in which two cells, each in a slotframe of its length, fall together."""
    slot = cell % length
    while (slot - other_cell) % other_length:
        slot += length
    return slot
