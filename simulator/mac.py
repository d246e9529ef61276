"""IEEE 802.15.4 unslotted CSMA-CA for broadcasts: no acknowledgements and no retries."""

from collections.abc import Callable

from simulator.channel import Channel
from simulator.clock import Timer
from simulator.errors import ProtocolError
from simulator.message import Message
from simulator.phy import MAC_MAX_BE, MAC_MAX_CSMA_BACKOFFS, MAC_MIN_BE, Phy
from simulator.radio import LISTEN, OFF, SLEEP, TURNAROUND, TX, WAKING, Radio


class Mac:
    __slots__ = (
        "_airtime",
        "_backoff",
        "_backoffs",
        "_channel",
        "_clock",
        "_phy",
        "_radio",
        "_random_bits",
        "_ready_ns",
        "_sleep_next",
        "_switch",
        "_waiting",
        "current",
    )

    def __init__(
        self, radio: Radio, channel: Channel, phy: Phy, random_bits: Callable[[int], int]
    ) -> None:
        self._radio = radio
        self._channel = channel
        self._clock = radio.clock
        self._phy = phy
        self._random_bits = random_bits
        self._backoffs = 0  # the standard's NB
        self._ready_ns = 0
        self._sleep_next = False
        self._backoff = Timer(radio.clock, self._assess_channel)
        self._switch = Timer(radio.clock, self._switched)
        # Urgent, so that a frame which ends as another begins does not overlap it.
        self._airtime = Timer(radio.clock, self._sent, urgent=True)
        self.current: Message | None = None  # in backoff or on the air
        self._waiting: list[Message] = []

    def send(self, message: Message) -> None:
        if self._radio.state == SLEEP or self._sleep_next:
            raise ProtocolError(f"sent {message.kind} while asleep: call wake() first")
        if self.current is None:
            self._contend(message)
        else:
            self._waiting.append(message)

    def withdraw(self) -> None:
        """Forget every frame that has not yet won the channel."""
        self._backoff.cancel()
        self._waiting.clear()
        if self._radio.state not in (TURNAROUND, TX):
            self.current = None

    def sleep(self) -> None:
        self.withdraw()
        if self.current is not None:
            self._sleep_next = True
        elif self._radio.state != SLEEP:
            self._switch.cancel()
            self._channel.deafen(self._radio, SLEEP)
            self._trace("sleep")

    def wake(self) -> None:
        self._sleep_next = False
        if self._radio.state != SLEEP:
            return
        self._trace("wake")
        if self._phy.wake_ns:
            self._radio.enter(WAKING)
            self._ready_ns = max(self._ready_ns, self._clock.now_ns + self._phy.wake_ns)
            self._switch.arm(self._phy.wake_ns)
        else:
            self._radio.enter(LISTEN)

    def switch_off(self) -> None:
        if self._radio.state == TX:
            self._channel.end(self._radio, False)
        self._channel.deafen(self._radio, OFF)
        self.current = None
        self._waiting.clear()
        self._sleep_next = False
        for timer in (self._backoff, self._switch, self._airtime):
            timer.cancel()

    def _contend(self, message: Message) -> None:
        self.current = message
        self._backoffs = 0
        phy = self._phy
        delay_ns = self._random_bits(MAC_MIN_BE) * phy.backoff_period_ns + phy.cca_ns
        early_ns = self._ready_ns - self._clock.now_ns
        self._backoff.arm(delay_ns + early_ns if early_ns > 0 else delay_ns)

    def _assess_channel(self) -> None:
        phy = self._phy
        if self._channel.clear(self._radio, self._clock.now_ns - phy.cca_ns):
            self._radio.enter(TURNAROUND)
            self._switch.arm(phy.turnaround_ns)
        elif self._backoffs < MAC_MAX_CSMA_BACKOFFS:
            self._backoffs += 1
            exponent = min(MAC_MIN_BE + self._backoffs, MAC_MAX_BE)
            self._backoff.arm(self._random_bits(exponent) * phy.backoff_period_ns + phy.cca_ns)
        else:
            assert self.current is not None
            self._channel.note_dropped(self._radio, self.current)
            self._next(self.current, False)

    def _switched(self) -> None:
        """The radio has turned round to send, or has woken."""
        radio, channel, phy = self._radio, self._channel, self._phy
        if radio.state == WAKING:
            radio.enter(LISTEN)
            return
        assert self.current is not None
        radio.message = message = self.current
        radio.message_bytes = size = message.size_bytes()
        if size > phy.max_message_bytes:
            raise ProtocolError(
                f"sent a {message.kind} of {size} B, but this radio's frames hold "
                f"{phy.max_message_bytes} B"
            )
        radio.enter(TX)
        channel.note_sent(radio, message)
        channel.begin(radio)
        self._airtime.arm(phy.airtime_ns(size))

    def _sent(self) -> None:
        radio = self._radio
        radio.enter(LISTEN)
        self._ready_ns = self._clock.now_ns + self._phy.gap_ns(radio.message_bytes)
        self._channel.end(radio, True)
        self._next(radio.message, True)

    def _next(self, message: Message, aired: bool) -> None:
        self.current = None
        if self._waiting:
            self._contend(self._waiting.pop(0))
        elif self._sleep_next:
            self._sleep_next = False
            self.sleep()
        if self._radio.protocol is not None:
            self._radio.protocol.on_sent(message, aired)

    def _trace(self, change: str) -> None:
        if self._channel.observer is not None:
            self._channel.observer.changed(self._clock.now_ns, self._radio.index, change)
