"""One node's place in RPL's tree (the DODAG): finding a parent, keeping it, and advertising."""

from __future__ import annotations

from random import Random
from typing import Final

from simulator.hardware.device import Device
from simulator.kernel.clock import MILLISECOND, SECOND, Timekeeper, cancel_all, continue_from
from simulator.kernel.message import BROADCAST, Message
from simulator.kernel.trickle import Trickle
from simulator.network.formed.messages import Dao, Dio, Dis, Probe
from simulator.network.formed.neighbours import INFINITE, ONE, Neighbour, Neighbours
from simulator.network.forwarding import NetworkLayer

ROUTE_LIFETIME_NS: Final = 1800 * SECOND
DIO_SHORTEST_NS: Final = 4096 * MILLISECOND
DIO_LONGEST_NS: Final = DIO_SHORTEST_NS << 8

_DIS_NS: Final = 30 * SECOND  # these four are means, and each wait is from half to 1.5 times that
_DAO_NS: Final = 4 * SECOND
_DAO_REPEAT_NS: Final = 5 * SECOND
_PROBE_NS: Final = 90 * SECOND
_URGENT_PROBE_NS: Final = 4 * SECOND  # at the most
_DAO_TRANSMISSIONS: Final = 5
_REVIEW_NS: Final = 60 * SECOND
_LEAVE_NS: Final = 300 * SECOND
_SILENT_PARENT_NS: Final = 8 * 3600 * SECOND
_MOST_RANK_INCREASE: Final = 8 * ONE
_SIGNIFICANT_CHANGE: Final = 4 * ONE

# A node's states.
_OUTSIDE: Final = 0
_INITIALISED: Final = 1  # it has heard a DIO
_JOINED: Final = 2  # it has a parent
_REACHABLE: Final = 3  # a station has confirmed its route, so it may advertise


class Carrier(NetworkLayer):
    """What a `Dodag` needs of the layer that sends for it."""

    def send_locally(self, message: Message, to: int) -> None:
        raise NotImplementedError

    def send_dao(self, dao: Dao) -> None:
        raise NotImplementedError

    def on_parent(self, parent: int) -> None:
        """The node has a new parent, or with `BROADCAST` none."""
        raise NotImplementedError


class Dodag:
    def __init__(self, device: Device, carrier: Carrier, capacity: int, random: Random) -> None:
        self._clock = device.radio.clock
        self._carrier = carrier
        self._is_root = device.is_root
        self._keeper = keeper = Timekeeper(self._clock, device.radio.index, 1.0, random)
        self.trickle = Trickle(keeper, self._advertise, DIO_SHORTEST_NS, DIO_LONGEST_NS, 0)
        self._soliciting = keeper.timer(self._solicit)
        self._registering = keeper.timer(self._register)
        self._probing = keeper.timer(self._probe)
        self._reviewing = keeper.timer(self._review_in_turn)
        self._leaving = keeper.timer(self._leave)

        self.neighbours = Neighbours(capacity)
        self.rank = INFINITE
        self._age_ns = 0  # at time 0
        self._state = _OUTSIDE
        self._lowest_rank = self._advertised_rank = INFINITE
        self._urgent: Neighbour | None = None
        self._parent_heard_ns = 0
        self._dao_sequence = 0
        self._dao_transmissions = 0

    @property
    def is_member(self) -> bool:
        return self._state != _OUTSIDE

    def start(self) -> None:
        if self._is_root:
            self._state, self.rank = _REACHABLE, ONE
            self.trickle.reset()
        else:
            self._soliciting.arm(self._about(_DIS_NS))

    def continue_from(self, earlier: Dodag) -> None:
        """In place of `start`: go on as its twin in an earlier world would have."""
        self._age_ns = earlier._now_ns()
        self.neighbours, self._urgent = earlier.neighbours, earlier._urgent
        self._state, self.rank = earlier._state, earlier.rank
        self._lowest_rank, self._advertised_rank = earlier._lowest_rank, earlier._advertised_rank
        self._parent_heard_ns = earlier._parent_heard_ns
        self.trickle.continue_from(earlier.trickle)
        continue_from(self._keeper, earlier._keeper)

    def stop(self) -> None:
        self.trickle.stop()
        cancel_all(self._keeper)
        self.neighbours.all.clear()
        self.neighbours.parent = self._urgent = None
        self._state = _OUTSIDE
        self.rank = self._lowest_rank = self._advertised_rank = INFINITE

    # What it hears

    def on_dio(self, sender: int, rank: int, power_mw: float) -> None:
        if self._is_root:
            return
        if self._state == _OUTSIDE:
            self._state = _INITIALISED
            self._probing.arm(self._about(_PROBE_NS))
            self._reviewing.arm(_REVIEW_NS)
            self._leaving.arm(_LEAVE_NS)
        self.neighbours.note_dio(sender, rank, power_mw)
        if self.neighbours.parent is not None and self.neighbours.parent.address == sender:
            self._parent_heard_ns = self._now_ns()
        self._review()

    def on_dis(self) -> None:
        if self._state == _REACHABLE:
            self.trickle.reset()

    def on_dao_ack(self, sequence: int) -> None:
        if sequence == self._dao_sequence and self._state >= _JOINED:
            self._dao_transmissions = 0
            self._registering.arm(
                ROUTE_LIFETIME_NS - self._keeper.uniform_ns(60 * SECOND, 120 * SECOND)
            )
            if self._state == _JOINED:
                self._state = _REACHABLE
                self.trickle.reset()

    def on_link_tried(self, address: int, acknowledged: bool, attempts: int) -> None:
        neighbour = self.neighbours.find(address)
        if neighbour is not None and neighbour.note_tries(self._now_ns(), acknowledged, attempts):
            if neighbour is self._urgent:
                self._urgent = None
            self._review()

    def check_direction(self, sender: int, sender_rank: int, was_marked: bool) -> bool:
        """Of a packet on its way up. Returns whether it comes from a rank below this node's."""
        is_loop = sender_rank < self.rank
        if is_loop:
            self._carrier.send_locally(Probe(self.rank), sender)
        if was_marked and (neighbour := self.neighbours.find(sender)) and neighbour.listed:
            neighbour.rank = sender_rank
            self._review()
        return is_loop

    def repair(self, keep_estimates: bool) -> None:
        """A local repair: every neighbour must announce itself again."""
        self.neighbours.unlist_all()
        self._review()
        if not keep_estimates:
            self.neighbours.all.clear()
        self._urgent = None

    # Choosing a parent

    def _review_in_turn(self) -> None:
        self._reviewing.arm(_REVIEW_NS)
        silent_ns = self._now_ns() - self._parent_heard_ns
        if self._state >= _JOINED and silent_ns > _SILENT_PARENT_NS:
            self._leave()
        else:
            self._review()

    def _review(self) -> None:
        neighbours, now_ns = self.neighbours, self._now_ns()
        before, parent = neighbours.parent, self._choose(now_ns)
        neighbours.parent = parent
        self.rank = INFINITE if parent is None else parent.rank_through()
        neighbours.note_rank(now_ns, self.rank)
        if before is None or self.rank < self._lowest_rank:
            self._lowest_rank = self.rank
        if parent is not before:
            self._change_parent(before is None)
        has_advertised = self._state == _REACHABLE and self._advertised_rank != INFINITE
        if has_advertised and abs(self.rank - self._advertised_rank) > _SIGNIFICANT_CHANGE:
            self._advertised_rank = self.rank
            self.trickle.reset()

    def _choose(self, now_ns: int) -> Neighbour | None:
        """It trusts only a fresh estimate, and probes a better neighbour until it has one."""
        neighbours, most_rank = self.neighbours, self._lowest_rank + _MOST_RANK_INCREASE
        best = neighbours.best(now_ns, most_rank, False)
        if best is None:
            return None
        if best.is_fresh(now_ns):
            self._urgent = None
            return best
        if self._urgent is None:
            self._urgent = best
            self._probing.arm(self._keeper.uniform_ns(0, _URGENT_PROBE_NS))
        if best is neighbours.parent:
            return best
        fresh = neighbours.best(now_ns, most_rank, True)
        return best if fresh is None and neighbours.parent is not None else fresh

    def _change_parent(self, is_first: bool) -> None:
        parent = self.neighbours.parent
        if parent is None:
            self._state = _INITIALISED
            self.trickle.stop()
            self._leaving.arm(_LEAVE_NS)
            if not self._soliciting.running:
                self._soliciting.arm(self._about(_DIS_NS))
        else:
            if is_first:
                self._state = _JOINED
                self._leaving.cancel()
            self._parent_heard_ns = self._now_ns()
            self._dao_transmissions = 0
            self._registering.arm(self._about(_DAO_NS))
        self._carrier.on_parent(BROADCAST if parent is None else parent.address)

    def _leave(self) -> None:
        had_parent = self.neighbours.parent is not None
        self.stop()
        self.start()
        if had_parent:
            self._carrier.on_parent(BROADCAST)

    # What it sends

    def _advertise(self) -> None:
        self._advertised_rank = self.rank
        self._carrier.send_locally(Dio(self.rank), BROADCAST)

    def _solicit(self) -> None:
        if self.neighbours.parent is None:
            self._carrier.send_locally(Dis(), BROADCAST)
            self._soliciting.arm(self._about(_DIS_NS))

    def _probe(self) -> None:
        self._probing.arm(self._about(_PROBE_NS))
        by_rank = self._keeper.uniform_ns(0, 3) > 0
        target = self._urgent or self.neighbours.stale(self._now_ns(), by_rank)
        if target is not None:
            self._carrier.send_locally(Probe(self.rank), target.address)

    def _register(self) -> None:
        """Send a DAO, or send it again. The last attempt starts a local repair."""
        if not self._dao_transmissions:
            self._dao_sequence += 1
        self._dao_transmissions += 1
        if self.neighbours.parent is not None:
            self._carrier.send_dao(Dao(self.neighbours.parent.address, self._dao_sequence))
        if self._dao_transmissions < _DAO_TRANSMISSIONS:
            self._registering.arm(self._about(_DAO_REPEAT_NS))
        else:
            self.repair(True)

    def _about(self, mean_ns: int) -> int:
        return self._keeper.uniform_ns(mean_ns // 2, mean_ns * 3 // 2)

    def _now_ns(self) -> int:
        return self._clock.now_ns + self._age_ns
