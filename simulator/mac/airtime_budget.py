"""A duty cycle counted over a window of time, as European law does over an hour."""

from collections import deque
from typing import Final

from simulator.phy.framing import Phy

_PARTS: Final = 3600  # of the window: airtime is forgotten up to one of them late
_ACK_SHARE: Final = 0.1  # assumed: what a node that acknowledges frames keeps for that


def allowed_ns(phy: Phy) -> int:
    """The airtime of a window, less room for a frame that was planned earlier, such as a beacon."""
    return int(phy.duty_cycle * phy.duty_window_ns) - phy.airtime_ns(phy.max_message_bytes)


def least_window_ns(phy: Phy, attempt_ns: int) -> int:
    """The shortest in which a node may make an attempt that takes this much airtime."""
    needed_ns = attempt_ns / (1 - _ACK_SHARE) + phy.airtime_ns(phy.max_message_bytes)
    return int(needed_ns / phy.duty_cycle) + 1


class AirtimeBudget:
    """Keeps a node within its share of every window, wherever that begins.

    `attempt_ns` is the most airtime that the node's MAC needs, once it has begun to send.
    """

    def __init__(self, phy: Phy, attempt_ns: int) -> None:
        self._window_ns = phy.duty_window_ns
        self._part_ns = phy.duty_window_ns // _PARTS + 1
        self._allowed_ns = allowed_ns(phy)
        self._attempt_ns = attempt_ns
        self._kept_ns = 0  # for acknowledgements
        self._spent_ns = 0
        self._spendings: deque[tuple[int, int]] = deque()  # until when each counts, and its airtime

    def spend(self, from_ns: int, airtime_ns: int) -> int:
        """Book a frame. Returns the earliest time for the next attempt."""
        self._forget(from_ns)
        until_ns = ((from_ns + airtime_ns) // self._part_ns + 1) * self._part_ns + self._window_ns
        self._spent_ns += airtime_ns
        if self._spendings and self._spendings[-1][0] == until_ns:
            airtime_ns += self._spendings.pop()[1]
        self._spendings.append((until_ns, airtime_ns))

        excess_ns = self._spent_ns + self._attempt_ns + self._kept_ns - self._allowed_ns
        free_ns = from_ns
        for counts_until_ns, spent_ns in self._spendings:
            if excess_ns <= 0:
                break
            excess_ns -= spent_ns
            free_ns = counts_until_ns
        return free_ns

    def allows_ack(self, now_ns: int, airtime_ns: int) -> bool:
        """From the first that is asked for, its other frames leave room for more."""
        self._kept_ns = int(_ACK_SHARE * self._allowed_ns)
        self._forget(now_ns)
        return self._spent_ns + airtime_ns <= self._allowed_ns

    def _forget(self, now_ns: int) -> None:
        while self._spendings and self._spendings[0][0] <= now_ns:
            self._spent_ns -= self._spendings.popleft()[1]
