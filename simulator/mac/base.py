"""What every MAC shares: the queue, acknowledgements, duplicates, the duty cycle and sleep."""

from __future__ import annotations

from collections.abc import Sequence
from random import Random
from typing import Final

from simulator.hardware.flash_timing import FlashTiming
from simulator.hardware.radio import LISTEN, OFF, SLEEP, TURNAROUND, TX, WAKING, FrameHandler, Radio
from simulator.kernel.clock import Timer
from simulator.kernel.errors import ProtocolError
from simulator.kernel.message import BROADCAST, Message
from simulator.mac.frames import Ack, NetworkLayer, Routed
from simulator.mac.settings import MacParameters
from simulator.phy.channel import Channel
from simulator.phy.framing import Phy

_ACK: Final = Ack()


class Mac(FrameHandler):
    """Sends one frame at a time.

    A subclass decides when, in `_contend`, and then calls `_commit`. It ends each attempt with
    `_finish` or `_retry`.
    """

    # Plain Python slows down on an object with 30 attributes or more, unless they are slots.
    __slots__ = (
        "_ack_delay_ns",
        "_ack_sequence",
        "_ack_to",
        "_acking",
        "_airtime",
        "_asleep",
        "_awaiting_ack",
        "_channel",
        "_clock",
        "_committed",
        "_failures",
        "_last_heard",
        "_numbered",
        "_phy",
        "_powered",
        "_radio",
        "_random_bits",
        "_ready_ns",
        "_retries",
        "_sequence",
        "_switch",
        "_to",
        "_waiting",
        "current",
        "flash",
        "network",
        "peers",
    )

    def __init__(
        self, radio: Radio, channel: Channel, phy: Phy, parameters: MacParameters, random: Random
    ) -> None:
        self._radio = radio
        self._channel = channel
        self._clock = radio.clock
        self._phy = phy
        self._random_bits = random.getrandbits
        self._retries = parameters.retries
        self._ack_delay_ns = phy.turnaround_ns
        self.peers: Sequence[Mac] = ()
        self.network: NetworkLayer | None = None
        self.flash: FlashTiming | None = None  # a frame is not ready while this is busy

        self.current: Message | None = None  # contending, on the air, or awaiting its ack
        self._to = BROADCAST
        self._waiting: list[tuple[Message, int]] = []
        self._committed = False  # whether `current` has won the channel
        self._numbered = False
        self._failures = 0
        self._sequence = -1
        self._awaiting_ack = False
        self._ready_ns = 0  # no attempt begins earlier

        self._acking = False
        self._ack_to = BROADCAST
        self._ack_sequence = 0
        self._last_heard: dict[int, int] = {}  # the sequence number, by sender

        self._asleep = False  # as asked for
        self._powered = True  # as it is: frames on their way keep the radio on
        self._screens = radio.screened = False  # whether it looks at broadcasts while awake

        self._timer = self.own_timer(radio.clock)  # for the subclass: it calls `_waited`
        self._switch = self.own_timer(radio.clock)
        # Urgent, so that a frame which ends as another begins does not overlap it.
        self._airtime = self.own_timer(radio.clock, urgent=True)
        radio.mac = self

    @staticmethod
    def least_period_ns(phy: Phy, parameters: MacParameters) -> int:
        """The least time from one broadcast to the next, where that is more than CSMA-CA's."""
        return 0

    # For the layers above

    @property
    def sending(self) -> bool:
        """Whether a frame of the protocol's is queued or on the air."""
        if self.network is None:
            return self.current is not None
        if self.current is not None and not isinstance(self.current, Routed):
            return True
        return any(not isinstance(message, Routed) for message, _ in self._waiting)

    def is_asleep(self) -> bool:
        return self._asleep

    def send(self, message: Message, to: int = BROADCAST) -> None:
        if self._asleep and not isinstance(message, Routed):
            raise ProtocolError(f"sent {message.kind} while asleep: call wake() first")
        if self.current is None and not self._waiting:
            self._take(message, to)
        else:
            self._waiting.append((message, to))

    def withdraw(self) -> None:
        """Forget every frame of the protocol's that has not yet won the channel."""
        if self._waiting:
            self._waiting = [each for each in self._waiting if isinstance(each[0], Routed)]
        if self.current is None or self._committed or isinstance(self.current, Routed):
            return
        self.current = None
        self._stop_contending()
        self._carry_on()

    def sleep(self) -> None:
        self.withdraw()
        self._asleep = self._radio.screened = True
        self._settle()

    def wake(self) -> None:
        self._asleep = False
        self._radio.screened = self._screens
        self._power_up()

    def join(self, macs: Sequence[Mac], is_station: bool) -> None:
        """Meet the others, by address, before the campaign begins."""
        self.peers = macs

    def switch_on(self) -> None:
        """The node boots, with its radio listening."""

    def switch_off(self) -> None:
        if self._radio.state == TX:
            self._leave_air(False)
        self._channel.deafen(self._radio, OFF)
        self.current = None
        self._waiting.clear()
        self._last_heard.clear()
        self._committed = self._awaiting_ack = self._acking = self._asleep = False
        self._radio.screened = self._screens
        self._powered = True
        self._switch.cancel()
        self._airtime.cancel()
        self._stop_contending()

    # For the clock and the channel

    def on_timer(self, timer: Timer) -> None:
        if timer is self._timer:
            self._waited()
        elif timer is self._switch:
            self._switched()
        else:
            self._sent()

    def on_frame(self, sender: Radio) -> None:
        if sender.destination == BROADCAST:
            self._hand_over(sender)
        elif sender.destination != self._radio.index:
            return
        elif sender.message is not _ACK:
            self._on_addressed(sender)
        elif self._awaiting_ack and sender.sequence == self._sequence:
            self._awaiting_ack = False
            self._on_ack()
            self._finish(True, sender.pending)

    # For each MAC to fill in

    def _contend(self) -> None:
        """Begin an attempt at sending `current`, no earlier than `_ready_ns`."""
        raise NotImplementedError

    def _waited(self) -> None:
        """`_timer` has run out."""
        raise NotImplementedError

    def _stop_contending(self) -> None:
        """Cancel the attempt's timers."""
        raise NotImplementedError

    def _aired(self) -> None:
        """`current` has left the air, and the radio listens."""
        raise NotImplementedError

    def _on_ack(self) -> None:
        """The acknowledgement has come."""
        self._stop_contending()

    def _interrupted(self) -> None:
        """An acknowledgement must go first, while `current` contends."""

    def _rest(self) -> None:
        """The radio may have nothing more to do."""

    def _turn_on(self) -> None:
        if self._phy.wake_ns:
            self._radio.enter(WAKING)
            self._hold(self._phy.wake_ns)
            self._switch.arm(self._phy.wake_ns)
        else:
            self._radio.enter(LISTEN)

    def _turn_off(self) -> None:
        self._switch.cancel()
        self._channel.deafen(self._radio, SLEEP)

    def _enter_air(self, airtime_ns: int) -> None:
        self._radio.links_on_air = self._radio.links
        self._channel.begin(self._radio)

    def _leave_air(self, whole: bool) -> None:
        self._channel.end(self._radio, whole)

    def _pending_for(self, neighbour: int, beside: Message) -> bool:
        return self.network is not None and self.network.holds_for(neighbour, beside)

    # Sending

    def _take(self, message: Message, to: int) -> None:
        self.current = message
        self._to = to
        self._numbered = False
        self._failures = 0
        if self._phy.processing_ns:
            self._hold(self._phy.processing_ns)
        if self.flash is not None:
            self._hold(self.flash.busy_ns + self._phy.processing_ns)
        if not self._powered:
            self._power_up()
        self._contend()

    def _hold(self, delay_ns: int) -> None:
        ready_ns = self._clock.now_ns + delay_ns
        if ready_ns > self._ready_ns:
            self._ready_ns = ready_ns

    def _commit(self, delay_ns: int) -> None:
        """Send `current` after `delay_ns`, and hear nothing until then."""
        self._committed = True
        self._radio.enter(TURNAROUND)
        self._switch.arm(delay_ns)

    def _switched(self) -> None:
        """The radio has turned round to send, or has woken."""
        if self._radio.state == WAKING:
            self._radio.enter(LISTEN)
        elif self._acking:
            self._transmit(_ACK, self._ack_to, self._ack_sequence, 0, self._phy.ack_ns())
        else:
            self._transmit_current()

    def _transmit_current(self) -> None:
        message, phy = self.current, self._phy
        assert message is not None
        size = message.size_bytes()
        if size > phy.max_message_bytes:
            raise ProtocolError(
                f"sent a {message.kind} of {size} B, but this radio's frames hold "
                f"{phy.max_message_bytes} B"
            )
        if not self._numbered:
            self._numbered = True
            self._sequence += 1
        airtime_ns = phy.airtime_ns(size)
        if phy.duty_cycle < 1.0:
            self._owe_silence(airtime_ns)
        self._transmit(message, self._to, self._sequence, size, airtime_ns)

    def _transmit(
        self, message: Message, to: int, sequence: int, size: int, airtime_ns: int
    ) -> None:
        radio = self._radio
        radio.message_bytes = size
        radio.destination = to
        radio.sequence = sequence
        radio.pending = to != BROADCAST and self._pending_for(to, message)
        radio.enter(TX)
        self._channel.note_sent(radio, message)
        self._enter_air(airtime_ns)
        self._airtime.arm(airtime_ns)

    def _owe_silence(self, airtime_ns: int) -> None:
        """Acknowledgements and repeats cannot wait, so their silence adds up for later."""
        self._hold(0)
        self._ready_ns += airtime_ns + self._phy.silence_ns(airtime_ns)

    def _sent(self) -> None:
        radio = self._radio
        radio.enter(LISTEN)
        if self._acking:
            self._acking = False
            self._leave_air(True)
            self._settle()
            self._rest()
        else:
            self._hold(self._phy.gap_ns(radio.message_bytes))
            self._awaiting_ack = self._to != BROADCAST
            self._leave_air(True)
            self._aired()

    def _retry(self) -> None:
        """No acknowledgement came."""
        self._awaiting_ack = False
        if self._failures < self._retries:
            self._failures += 1
            self._contend()
        else:
            self._finish(False)

    def _drop(self) -> None:
        """The channel was busy too often."""
        assert self.current is not None
        self._channel.note_dropped(self._radio, self.current)
        self._finish(False)

    def _finish(self, succeeded: bool, pending: bool = False) -> None:
        message = self.current
        assert message is not None
        self.current = None
        self._committed = False
        if self.network is not None and isinstance(message, Routed):
            # First, so that a node which is told to stay awake does not sleep in between.
            self.network.on_routed_sent(message, succeeded, pending)
            self._carry_on()
            return
        self._carry_on()
        if self._radio.protocol is not None:
            self._radio.protocol.on_sent(message, succeeded)

    def _carry_on(self) -> None:
        if self.current is not None:
            return
        if self._waiting:
            message, to = self._waiting.pop(0)
            self._take(message, to)
        elif self._asleep:
            self._settle()

    # Receiving

    def _on_addressed(self, sender: Radio) -> None:
        message = sender.message
        if self._awaiting_ack or (self._asleep and not isinstance(message, Routed)):
            return
        self._acknowledge(sender)
        if self._is_repeat(sender):
            return
        if not isinstance(message, Routed):
            self._hand_over(sender)
        elif self.network is not None:
            self.network.on_routed(sender.index, message, sender.pending)

    def _acknowledge(self, sender: Radio) -> None:
        phy = self._phy
        self._acking = True
        self._ack_to = sender.index
        self._ack_sequence = sender.sequence
        self._radio.enter(TURNAROUND)
        self._switch.arm(self._ack_delay_ns)
        if phy.duty_cycle < 1.0:
            self._hold(self._ack_delay_ns)
            self._owe_silence(phy.ack_ns())
        self._hold(self._ack_delay_ns + phy.ack_ns() + phy.sifs_ns)
        if self.current is not None:
            self._interrupted()

    def _is_repeat(self, sender: Radio) -> bool:
        if self._last_heard.get(sender.index, -1) == sender.sequence:
            return True
        self._last_heard[sender.index] = sender.sequence
        return False

    def _hand_over(self, sender: Radio) -> None:
        protocol = self._radio.protocol
        if protocol is not None and not self._asleep:
            protocol.on_message(sender.index, sender.message)

    # Sleeping

    def _power_up(self) -> None:
        if not self._powered:
            self._powered = True
            self._trace("wake")
            self._turn_on()

    def _settle(self) -> None:
        if self._asleep and self._powered and self.current is None and not self._acking:
            self._powered = False
            self._turn_off()
            self._trace("sleep")

    def _trace(self, change: str) -> None:
        if self._channel.observer is not None:
            self._channel.observer.changed(self._clock.now_ns, self._radio.index, change)
