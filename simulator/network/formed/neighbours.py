"""What a node knows of its neighbours, and which makes the best parent (MRHOF, RFC 6719).

Ranks and link estimates are in 1/128 of a transmission. Times are since the node first booted.
"""

from __future__ import annotations

import math
from typing import Final

from simulator.kernel.clock import LONG_AGO_NS, SECOND

ONE: Final = 128  # the rank of a station, and the least that a hop adds
INFINITE: Final = 0xFFFF
MOST_LINK_ETX: Final = 4 * ONE

_MOST_PATH_COST: Final = 32_768
_SWITCH_GAIN: Final = 192
_SWITCH_AFTER_NS: Final = 600 * SECOND
_NOT_BETTER: Final = -1

_LOSS_PENALTY: Final = 12
_FRESH_COUNT: Final = 4
_MOST_COUNT: Final = 16
_FRESH_NS: Final = 600 * SECOND
_HALF_LIFE_NS: Final = 900 * SECOND
_WEAK_DBM: Final = -90
_STRONG_DBM: Final = -60


class Neighbour:
    def __init__(self, address: int, power_mw: float) -> None:
        self.address = address
        self.rank = INFINITE
        self.listed = False  # whether it has sent a DIO since the last local repair
        self.etx = _first_estimate(power_mw)
        self.tried_ns = LONG_AGO_NS
        self.better_since_ns = _NOT_BETTER
        self._count = 0  # of recent transmissions, as it was at `tried_ns`

    def is_fresh(self, now_ns: int) -> bool:
        return now_ns - self.tried_ns < _FRESH_NS and self._count_at(now_ns) >= _FRESH_COUNT

    def note_tries(self, now_ns: int, acknowledged: bool, attempts: int) -> bool:
        """Returns whether the estimate or its freshness has changed."""
        before, was_fresh = self.etx, self.is_fresh(now_ns)
        self._count = min(self._count_at(now_ns) + attempts, _MOST_COUNT)
        self.tried_ns = now_ns
        percent = 10 if self._count >= _FRESH_COUNT else 25
        sample = (attempts if acknowledged else attempts + _LOSS_PENALTY) * ONE
        self.etx = (before * (100 - percent) + sample * percent) // 100
        return self.etx != before or not was_fresh

    def rank_through(self) -> int:
        return min(self.rank + max(self.etx, ONE), INFINITE)

    def _count_at(self, now_ns: int) -> int:
        if not self._count:
            return 0
        return self._count >> min(now_ns // _HALF_LIFE_NS - self.tried_ns // _HALF_LIFE_NS, 8)


def _first_estimate(power_mw: float) -> int:
    """From 2 to 3. As in Contiki-NG, the stronger signal gets the higher one."""
    if not power_mw:
        return 2 * ONE
    above_db = min(max(10 * math.log10(power_mw), _WEAK_DBM), _STRONG_DBM) - _WEAK_DBM
    return 2 * ONE + int(ONE * above_db / (_STRONG_DBM - _WEAK_DBM))


class Neighbours:
    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self.all: list[Neighbour] = []
        self.parent: Neighbour | None = None

    def find(self, address: int) -> Neighbour | None:
        for each in self.all:
            if each.address == address:
                return each
        return None

    def note_dio(self, address: int, rank: int, power_mw: float) -> None:
        """A full table gives up its worst entry for a neighbour that promises to be better."""
        neighbour = self.find(address)
        if neighbour is None:
            if len(self.all) >= self._capacity:
                others = [each for each in self.all if each is not self.parent]
                worst = max(others, key=Neighbour.rank_through)
                if rank + 2 * ONE >= worst.rank_through():
                    return
                self.all.remove(worst)
            neighbour = Neighbour(address, power_mw)
            self.all.append(neighbour)
        neighbour.rank, neighbour.listed = rank, True

    def unlist_all(self) -> None:
        """Their link estimates stay."""
        for each in self.all:
            each.rank, each.listed = INFINITE, False

    def best(self, now_ns: int, most_rank: int, fresh_only: bool) -> Neighbour | None:
        best: Neighbour | None = None
        for each in self.all:
            rank = each.rank_through()
            if each.etx > MOST_LINK_ETX or rank > most_rank or rank > _MOST_PATH_COST:
                continue
            if not fresh_only or each.is_fresh(now_ns):
                best = each if best is None else self._better(best, each, now_ns)
        return best

    def note_rank(self, now_ns: int, own_rank: int) -> None:
        for each in self.all:
            if each.rank_through() >= own_rank:
                each.better_since_ns = _NOT_BETTER
            elif each.better_since_ns == _NOT_BETTER:
                each.better_since_ns = now_ns

    def stale(self, now_ns: int, by_rank: bool) -> Neighbour | None:
        """One that needs a probe: the parent, else the best or the one longest untried."""
        if self.parent is not None and not self.parent.is_fresh(now_ns):
            return self.parent
        found: Neighbour | None = None
        for each in self.all:
            if not each.listed or each.is_fresh(now_ns):
                continue
            if found is None:
                found = each
            elif by_rank:
                found = each if each.rank_through() < found.rank_through() else found
            elif each.tried_ns < found.tried_ns:
                found = each
        return found

    def _better(self, one: Neighbour, other: Neighbour, now_ns: int) -> Neighbour:
        if one is self.parent and _holds_against(one, other, now_ns):
            return one
        if other is self.parent and _holds_against(other, one, now_ns):
            return other
        return one if one.rank_through() < other.rank_through() else other


def _holds_against(parent: Neighbour, rival: Neighbour, now_ns: int) -> bool:
    """The hysteresis: a rival must be much better, or have been better for long."""
    if rival.rank_through() + _SWITCH_GAIN <= parent.rank_through():
        return False
    since_ns = rival.better_since_ns
    return since_ns == _NOT_BETTER or now_ns - since_ns <= _SWITCH_AFTER_NS
