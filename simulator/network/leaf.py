"""A sleepy leaf: its radio is off except to send, and to fetch what its parent holds for it."""

from collections.abc import Callable
from random import Random
from typing import Final

from simulator.hardware.radio import Radio
from simulator.kernel.clock import MILLISECOND, Timer
from simulator.mac.base import Mac
from simulator.mac.frames import Routed
from simulator.network.packets import Poll, Reading
from simulator.network.router import Router
from simulator.network.routes import Routes
from simulator.network.settings import NetworkProfile
from simulator.phy.framing import Phy

_FETCH_NS: Final = 100 * MILLISECOND  # assumed: the longest wait for a frame that is promised
_FETCH_FRAMES: Final = 4  # or this many frame times, on a slow radio


class Leaf(Router):
    def __init__(
        self,
        radio: Radio,
        mac: Mac,
        phy: Phy,
        routes: Routes,
        profile: NetworkProfile,
        on_reading: Callable[[Reading], None],
        random: Random,
    ) -> None:
        super().__init__(radio, mac, phy, routes, profile, on_reading, random)
        self._poll = Poll()
        self._poll.frame_bytes = profile.poll_bytes
        self._slow_ns = profile.poll_ns
        self._fast_ns = min(profile.fast_poll_ns, profile.poll_ns)
        self._interval_ns = self._slow_ns
        self._fetch_ns = max(_FETCH_NS, _FETCH_FRAMES * phy.frame_period_ns(phy.max_message_bytes))
        self._polling = Timer(radio.clock, self._send_poll)
        self._fetching = Timer(radio.clock, mac.sleep)

    def expect_reply(self, expected: bool) -> None:
        self._interval_ns = self._fast_ns if expected else self._slow_ns
        self._polling.arm(self._interval_ns)

    def switch_on(self) -> None:
        self._mac.sleep()
        self._interval_ns = self._slow_ns
        self._polling.arm(self._random.randrange(self._slow_ns))

    def switch_off(self) -> None:
        super().switch_off()
        self._polling.cancel()
        self._fetching.cancel()

    def on_routed_sent(self, message: Routed, acknowledged: bool, pending: bool) -> None:
        if message is self._poll and pending:
            self._mac.wake()
            self._fetching.arm(self._fetch_ns)
        super().on_routed_sent(message, acknowledged, pending)

    def on_routed(self, sender: int, message: Routed, pending: bool) -> None:
        self._fetching.cancel()
        self._mac.sleep()
        if pending:
            self._send_poll()
        super().on_routed(sender, message, pending)

    def _send_poll(self) -> None:
        self._polling.arm(self._interval_ns)
        if self._poll not in self.packets():
            self._forward(self._poll)
