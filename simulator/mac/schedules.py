"""The schedules of TSCH: in which slots a node listens and may send, and on which channel."""

from itertools import combinations
from math import prod
from typing import Final

from simulator.clock import MICROSECOND, MILLISECOND
from simulator.mac.settings import ORCHESTRA, MacParameters
from simulator.phy import Phy
from simulator.radio import BROADCAST, IdleListening

# The default timeslot template of IEEE 802.15.4.
SLOT_NS: Final = 10 * MILLISECOND
TX_OFFSET_NS: Final = 2120 * MICROSECOND
RX_OFFSET_NS: Final = 1020 * MICROSECOND
RX_WAIT_NS: Final = 2200 * MICROSECOND
ACK_DELAY_NS: Final = 1000 * MICROSECOND
ACK_GRACE_NS: Final = 200 * MICROSECOND

# Contiki-NG's Orchestra. Its lengths are primes, so that no two cells clash every time.
BEACON_SLOTFRAME: Final = 397
BROADCAST_SLOTFRAME: Final = 31
UNICAST_SLOTFRAME: Final = 17

ASLEEP: Final = -1  # in place of a channel offset


def slot_ns(phy: Phy) -> int:
    """10 ms, or as many more as a slower radio needs for its longest frame."""
    frames_ns = phy.airtime_ns(phy.max_message_bytes) + phy.ack_ns()
    needed_ns = TX_OFFSET_NS + frames_ns + ACK_DELAY_NS + ACK_GRACE_NS
    return max(SLOT_NS, (needed_ns // MILLISECOND + 1) * MILLISECOND)


class Cell:
    """One slot in every `length`, on one channel offset."""

    def __init__(self, length: int, slot: int, offset: int) -> None:
        self.length = length
        self.slot = slot % length
        self.offset = offset

    def next_slot(self, from_slot: int) -> int:
        return from_slot + (self.slot - from_slot) % self.length

    def count_before(self, slot: int) -> int:
        return (slot - self.slot + self.length - 1) // self.length


class Schedule(IdleListening):
    """A node listens in each of its cells. Where two fall on one slot, the earlier has it."""

    def __init__(self, parameters: MacParameters, address: int, slot_length_ns: int) -> None:
        self._slot_ns = slot_length_ns
        self._channels = len(parameters.hopping)
        self._orchestra = parameters.schedule == ORCHESTRA
        self._shared = Cell(parameters.slotframe, 0, 0)
        self._cells = [self._shared]
        if self._orchestra:
            self._shared = Cell(BROADCAST_SLOTFRAME, 0, 1)
            self._cells = [Cell(BEACON_SLOTFRAME, address, 0), self._shared, self.cell_to(address)]
        # Slots with a cell are counted by inclusion and exclusion.
        self._terms = [
            (1 if size % 2 else -1, _clashes(list(cells)))
            for size in range(1, len(self._cells) + 1)
            for cells in combinations(self._cells, size)
        ]

    def cell_to(self, address: int) -> Cell:
        """In Orchestra, the addressee's address gives the cell."""
        if address == BROADCAST or not self._orchestra:
            return self._shared
        return Cell(UNICAST_SLOTFRAME, address, 2 + address % max(1, self._channels - 2))

    def send_slot(self, cell: Cell, from_slot: int) -> int:
        """The next slot of `cell` that no cell of an earlier slotframe takes."""
        slot = cell.next_slot(from_slot)
        while self._is_taken(slot, cell.length):
            slot += cell.length
        return slot

    def listening_offset(self, slot: int) -> int:
        for cell in self._cells:
            if slot % cell.length == cell.slot:
                return cell.offset
        return ASLEEP

    def listened_ns(self, until_ns: int) -> int:
        slot, count = until_ns // self._slot_ns, 0
        for sign, cell in self._terms:
            count += sign * cell.count_before(slot)
        into_ns = until_ns % self._slot_ns - RX_OFFSET_NS
        if into_ns > 0 and self.listening_offset(slot) != ASLEEP:
            return count * RX_WAIT_NS + min(into_ns, RX_WAIT_NS)
        return count * RX_WAIT_NS

    def _is_taken(self, slot: int, length: int) -> bool:
        for cell in self._cells:
            if cell.length == length:
                break
            if slot % cell.length == cell.slot:
                return True
        return False


def _clashes(cells: list[Cell]) -> Cell:
    """The slots that all of `cells` share, by the Chinese remainder theorem."""
    length = prod([cell.length for cell in cells])
    slot = 0
    for cell in cells:
        others = length // cell.length
        slot += cell.slot * others * pow(others, -1, cell.length)
    return Cell(length, slot, 0)
