"""A node's transceiver: its state, the time spent in each state, and its links."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from simulator.kernel.clock import LONG_AGO_NS, Clock
from simulator.kernel.layers import Layer, Listener
from simulator.kernel.message import Sender

TX: Final = 0
RX: Final = 1
SLEEP: Final = 2
OFF: Final = 3
LISTEN: Final = 4
TURNAROUND: Final = 5  # about to send: deaf, at the power of listening
WAKING: Final = 6  # likewise, after sleep


class FrameHandler(Layer):
    """A MAC, as the channel sees it. One that sleeps is told of frames, and so need not poll."""

    def on_frame(self, link: Link) -> None:
        """The frame of the link's sender has arrived whole."""

    def on_carrier(self, until_ns: int) -> None:
        """A neighbour occupies the channel until then, which a sleeping radio may notice."""

    def channel_now(self) -> int:
        """The channel that a hopping radio is on, or 0 if it is on none."""
        return 0

    def on_frame_begins(self, channel_number: int) -> None:
        """A neighbour begins to send on that channel."""

    def on_frame_ends(self) -> None:
        """That frame has left the air."""

    def check_phase_ns(self) -> int:
        """When it checks the channel, as its acknowledgements tell. -1 if it always listens."""
        return -1

    def catch_up(self) -> None:
        """Book the frames that it has sent without events."""


class IdleListening:
    """When a sleeping radio listens for a moment. That is booked afterwards, and needs no event."""

    def listened_ns(self, until_ns: int) -> int:
        """In all, from time 0, had the radio done nothing else."""
        raise NotImplementedError


_NO_MAC: Final = FrameHandler()


class Link:
    """One direction between two radios, near enough for one to disturb the other."""

    __slots__ = (
        "audible",
        "cuts",
        "faded",
        "faded_at_ns",
        "hazard_per_ns",
        "loss",
        "power_mw",
        "receiver",
        "sender",
        "severed",
    )

    def __init__(self, sender: Radio, receiver: Radio, loss: float) -> None:
        self.sender = sender
        self.receiver = receiver
        self.loss = loss
        self.audible = True  # else it only interferes
        self.cuts = 0
        self.severed = False  # cut for good
        self.faded = False  # whether a burst of loss was on, when last looked at
        self.faded_at_ns = LONG_AGO_NS
        self.power_mw = 0.0
        self.hazard_per_ns = 0.0  # of a bit error, with noise alone


class Radio(Sender):
    __slots__ = (
        "air_mw",
        "all_links",
        "behind",
        "booked_ns",
        "clock",
        "frames_received",
        "frames_sent",
        "garbled",
        "hazard",
        "hazard_booked_ns",
        "heard_bytes",
        "idle_listening",
        "jam_loss",
        "jam_mw",
        "links",
        "links_on_air",
        "listen_ns",
        "locked",
        "mac",
        "off_ns",
        "on_change",
        "protocol",
        "quiet_since_ns",
        "rx_ns",
        "screened",
        "signals",
        "sleep_ns",
        "state",
        "tracer",
        "tx_ns",
    )

    def __init__(self, index: int, clock: Clock) -> None:
        super().__init__(index)
        self.clock = clock
        self.protocol: Listener | None = None
        self.mac = _NO_MAC
        self.screened = True  # else the protocol's broadcasts pass the MAC by, which is quicker
        self.idle_listening: IdleListening | None = None
        self.on_change: Callable[[], None] | None = None  # a low battery's, or else the tracer
        self.tracer: Callable[[], None] | None = None

        self.behind: FrameHandler | None = None  # has yet to book frames from or to this radio

        self.state = LISTEN
        self.booked_ns = 0
        self.tx_ns = self.rx_ns = self.listen_ns = self.sleep_ns = self.off_ns = 0

        self.all_links: tuple[Link, ...] = ()
        self.links: tuple[Link, ...] = ()  # those that are not cut
        self.links_on_air: tuple[Link, ...] = ()  # those that the frame on the air set out on

        self.locked: Link | None = None  # the link whose frame is being received
        self.garbled = False  # whether another frame has overlapped that one
        self.signals = 0
        self.quiet_since_ns = LONG_AGO_NS
        self.jam_loss = 0.0
        self.jam_mw = 0.0
        self.air_mw = 0.0
        self.hazard = 0.0  # minus the log of the chance that the frame is intact so far
        self.hazard_booked_ns = 0

        self.frames_sent = 0
        self.frames_received = 0
        self.heard_bytes = 0

    def enter(self, state: int) -> None:
        """The one way to change state, so that no time goes unbooked."""
        now_ns, left = self.clock.now_ns, self.state
        if left == RX:
            self.rx_ns += now_ns - self.booked_ns
        elif left >= LISTEN:
            self.listen_ns += now_ns - self.booked_ns
        elif left == TX:
            self.tx_ns += now_ns - self.booked_ns
        elif left == SLEEP:
            listened_ns = self.idly_listened_ns(now_ns)
            self.listen_ns += listened_ns
            self.sleep_ns += now_ns - self.booked_ns - listened_ns
        else:
            self.off_ns += now_ns - self.booked_ns
        self.booked_ns = now_ns
        self.state = state
        if self.on_change is not None:
            self.on_change()

    def catch_up(self) -> None:
        """Bring its state and its accounts up to now, before they are read or its air changes."""
        if self.behind is not None:
            self.behind.catch_up()

    def rebook(self, state: int, time_ns: int) -> None:
        """Of the time that counts as listening, this much was in `TX` or `RX`."""
        self.listen_ns -= time_ns
        if state == TX:
            self.tx_ns += time_ns
        else:
            self.rx_ns += time_ns

    def trace(self, tracer: Callable[[], None]) -> None:
        """Have it called after each `enter`, and after each flash access that costs energy."""
        self.on_change = self.tracer = tracer

    def follow(self, idle_listening: IdleListening | None) -> None:
        """From now on, listen at these times while asleep."""
        self.enter(self.state)
        self.idle_listening = idle_listening
        self.enter(self.state)  # tells the battery

    def idly_listened_ns(self, until_ns: int) -> int:
        """Since the last booking, in sleep."""
        idle = self.idle_listening
        if idle is None or until_ns == self.booked_ns:
            return 0
        return idle.listened_ns(until_ns) - idle.listened_ns(self.booked_ns)

    def times_ns(self, ahead_ns: int = 0) -> list[int]:
        """In the states from TX to LISTEN: up to now, or further ahead if nothing changes."""
        self.catch_up()
        until_ns = self.clock.now_ns + ahead_ns
        times_ns = [self.tx_ns, self.rx_ns, self.sleep_ns, self.off_ns, self.listen_ns]
        times_ns[min(self.state, LISTEN)] += until_ns - self.booked_ns
        if self.state == SLEEP:
            listened_ns = self.idly_listened_ns(until_ns)
            times_ns[LISTEN] += listened_ns
            times_ns[SLEEP] -= listened_ns
        return times_ns
