"""When a node may speak, and when its radio is off."""

from collections.abc import Callable
from typing import Final

from protocols.belt.messages import Data
from protocols.belt.parent import NOBODY
from protocols.belt.settings import BeltSettings, beat_ns
from protocols.naps import Naps
from simulator.node import Node

_BRIEF_CALL_BEATS: Final = 3
_WAKING_BEATS: Final = 3  # a poll, a request and a burst's first frame


class Times:
    def __init__(self, settings: BeltSettings, node: Node) -> None:
        phy, size = node.phy, Data.header_bytes + settings.payload_bytes
        self.beat_ns = beat_ns(phy)
        self.relays = settings.relay and node.network is not None
        self.keeps_awake = settings.keep_awake and node.burst_period_ns(size) < phy.frame_period_ns(
            size
        )
        self.may_nap = not (self.relays or self.keeps_awake)
        frame_ns = node.burst_period_ns(size) if self.keeps_awake else phy.frame_period_ns(size)
        self.gap_ns = frame_ns if self.relays and not self.keeps_awake else 0  # after a run
        self.packet_ns = frame_ns + self.gap_ns // settings.run_packets
        self.page_ns = settings.page_packets * self.packet_ns
        if self.keeps_awake:
            self.page_ns += _WAKING_BEATS * self.beat_ns
        self.guard_ns = settings.guard_packets * max(self.beat_ns, self.packet_ns)
        self.call_ns = settings.nap_ns + settings.nap_listen_ns + phy.wake_ns
        if not self.may_nap:
            self.call_ns = _BRIEF_CALL_BEATS * self.beat_ns
        self.linger_ns = settings.linger_pages * max(self.page_ns, self.call_ns)
        self._most_poll_beats = min(255, max(8, self.page_ns // (4 * self.beat_ns)))

    def poll_beats(self, misses: int) -> int:
        """Three quick tries, as a frame may be lost; then slower, as the child must be busy."""
        return min(self._most_poll_beats, 2 << max(0, misses - 2))

    def burst_ns(self, frames: int) -> int:
        """Until a burst is over and its repairs would have begun."""
        return frames * self.packet_ns + self.guard_ns


class Turns:
    """Calls `take_turn` with the radio on, once every pause and hold has run out.

    A pause only stops a node from starting something. A hold, which protects a neighbour's
    transfer, also stops it from accepting a page.
    """

    def __init__(
        self, node: Node, settings: BeltSettings, times: Times, take_turn: Callable[[], None]
    ) -> None:
        self._node = node
        self._settings = settings
        self._times = times
        self._take_turn = take_turn
        self._timer = node.timer(self._on_timer)
        self._naps = Naps(node, settings.nap_ns, settings.nap_listen_ns)
        self._paused_until_ns = 0
        self._held_until_ns = 0
        self._holder = NOBODY
        self._idle = False
        self.napping = False
        self.busy_ns = node.now_ns  # when there was last a reason to be awake

    @property
    def held(self) -> bool:
        return self._node.now_ns < self._held_until_ns

    def pause(self, least_ns: int, spread_ns: int = 0) -> None:
        """Take the place of any earlier pause."""
        node = self._node
        self._paused_until_ns = node.now_ns + node.uniform_ns(least_ns, least_ns + spread_ns)
        self._plan()

    def hold(self, holder: int, length_ns: int) -> None:
        """Only the neighbour that set a hold can shorten it."""
        node = self._node
        until_ns = node.now_ns + node.uniform_ns(length_ns, length_ns + 2 * self._times.beat_ns)
        if holder == self._holder or until_ns > self._held_until_ns:
            self._held_until_ns, self._holder = until_ns, holder
        self._plan()

    def release(self, holder: int) -> None:
        if holder == self._holder:
            self._held_until_ns = 0

    def doze(self, frames: int) -> None:
        """Sleep through a burst, and wake in time to hear of its repairs."""
        node, times = self._node, self._times
        length_ns = frames * times.packet_ns - times.beat_ns - node.phy.wake_ns
        may_doze = self._settings.doze and not times.relays
        if may_doze and length_ns > times.beat_ns and not (self.napping or node.sending):
            node.sleep()
            self._timer.start(length_ns)

    def idle(self, until_ns: int) -> None:
        """Do nothing until then, unless roused."""
        self._idle = True
        self._timer.start(until_ns - self._node.now_ns)

    def nap(self, until_ns: int) -> None:
        if self._times.may_nap:
            self.napping = True
            self._naps.start(self._node.uniform_ns(0, self._settings.nap_ns))
        self.idle(until_ns)

    def rouse(self) -> None:
        """There is a reason to be awake."""
        self.busy_ns = self._node.now_ns
        if self._idle:
            self._wake()
            self._plan()

    def _plan(self) -> None:
        if self.napping:
            return
        self._idle = False
        free_ns = max(self._held_until_ns, self._paused_until_ns)
        self._timer.start(max(0, free_ns - self._node.now_ns))

    def _wake(self) -> None:
        self.napping = self._idle = False
        self._naps.stop()

    def _on_timer(self) -> None:
        self._wake()
        if self._node.sending:
            return  # every frame sent is followed by a pause
        if self._node.now_ns < max(self._held_until_ns, self._paused_until_ns):
            self._plan()
        else:
            self._take_turn()
