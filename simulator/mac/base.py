"""What every MAC shares: the queue, acknowledgements, duplicates, the duty cycle and sleep."""

from __future__ import annotations

from random import Random
from typing import Any, ClassVar, Final

from simulator.hardware.device import Device
from simulator.hardware.flash_timing import FlashTiming
from simulator.hardware.radio import (
    LISTEN,
    OFF,
    SLEEP,
    TURNAROUND,
    TX,
    WAKING,
    FrameHandler,
    Link,
    Radio,
)
from simulator.kernel.clock import Timer
from simulator.kernel.errors import ProtocolError
from simulator.kernel.layers import LinkUser, Port
from simulator.kernel.message import BROADCAST, NETWORK, PROTOCOL, Message
from simulator.mac.airtime_budget import AirtimeBudget
from simulator.mac.settings import Access
from simulator.phy.channel import ChannelModel
from simulator.phy.framing import Phy
from simulator.settings import Settings


class Ack(Message):
    """An acknowledgement. The sequence number is part of every frame's header."""

    kind: ClassVar[str] = "ack"

    def __init__(self) -> None:
        pass


class Upkeep:
    """What a node has spent on the control frames of a formed network."""

    def __init__(self) -> None:
        self.frames = 0  # sent, with repeats but without acknowledgements
        self.tx_ns = 0
        self.rx_ns = 0
        self.scan_ns = 0


_ACK: Final = Ack()
_NO_UPKEEP: Final = Upkeep()


class Mac(FrameHandler):
    """A node's medium access. It sends one frame at a time, for any of its ports.

    A subclass decides when, in `_contend`, and then calls `_commit`. It ends each attempt with
    `_finish` or `_retry`. Only the protocol's frames can be withdrawn, or barred by sleep.
    """

    # Traits
    settings_type: ClassVar[type[Settings]] = Settings
    default_retries: ClassVar[int] = 7  # Contiki's
    sleeps: ClassVar[str] = ""  # how its radios sleep by themselves, if they do
    bursts: ClassVar[bool] = False  # whether the pending bit keeps a neighbour awake
    mule_obstacle: ClassVar[str] = ""  # why no mule can use it, if none can
    most_hops: ClassVar[int] = 0  # from a station to a node that can still join, if it has a limit

    # Plain Python slows down on an object with 30 attributes or more, unless they are slots.
    __slots__ = (
        "_ack_delay_ns",
        "_ack_port",
        "_ack_sequence",
        "_ack_to",
        "_acking",
        "_airtime",
        "_asleep",
        "_awaiting_ack",
        "_budget",
        "_channel",
        "_clock",
        "_committed",
        "_failures",
        "_flash",
        "_followed",
        "_last_heard",
        "_link_user",
        "_network",
        "_numbered",
        "_phy",
        "_port",
        "_ports",
        "_powered",
        "_radio",
        "_random_bits",
        "_ready_ns",
        "_retries",
        "_sequence",
        "_switch",
        "_to",
        "_waiting",
        "barring",
        "current",
        "joined",
        "upkeep",
    )

    def __init__(
        self, device: Device, channel: ChannelModel, phy: Phy, access: Access, random: Random
    ) -> None:
        self._radio = radio = device.radio
        self._channel = channel
        self._clock = radio.clock
        self._phy = phy
        self._random_bits = random.getrandbits
        self._retries = access.retries
        self._ack_delay_ns = phy.turnaround_ns
        self._ports: list[Port] = []
        self._network: Port | None = None
        self._link_user: LinkUser | None = None
        self.joined = True  # whether it can send at all
        self.barring = False  # the image's frames, while a roll-out's window is shut
        self.upkeep = _NO_UPKEEP
        self._flash: FlashTiming | None = (
            device.flash.timing
        )  # a frame is not ready while this is busy

        self.current: Message | None = None  # contending, on the air, or awaiting its ack
        self._to = BROADCAST
        self._port = PROTOCOL
        self._waiting: list[tuple[Message, int, int]] = []  # each with its addressee and port
        self._followed: Message | None = None  # a broadcast that has the pending bit
        self._committed = False  # whether `current` has won the channel
        self._numbered = False
        self._failures = 0
        self._sequence = -1
        self._awaiting_ack = False
        self._ready_ns = 0  # no attempt begins earlier
        self._budget: AirtimeBudget | None = None
        if phy.duty_window_ns:
            self._budget = AirtimeBudget(phy, self.longest_attempt_ns(phy, access.settings))

        self._acking = False
        self._ack_to = BROADCAST
        self._ack_port = PROTOCOL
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
    def least_period_ns(phy: Phy, settings: Any) -> int:
        """The least time from one broadcast to the next, where that is more than CSMA-CA's."""
        return 0

    @staticmethod
    def longest_attempt_ns(phy: Phy, settings: Any) -> int:
        """The most airtime that one attempt at a frame can take."""
        return phy.airtime_ns(phy.max_message_bytes)

    @staticmethod
    def faults(phy: Phy, settings: Any) -> dict[str, str]:
        """The keys whose values cannot work on this radio, each with what it must be."""
        return {}

    @staticmethod
    def idle_keys(settings: Any) -> dict[str, str]:
        """The keys that these settings leave unread, each with what it needs."""
        return {}

    # For the layers above

    def bind(self, number: int, port: Port) -> None:
        while len(self._ports) <= number:
            self._ports.append(port)
        self._ports[number] = port
        if number == NETWORK:
            self._network = port

    def report_to(self, user: LinkUser) -> None:
        """Take part in a formed network."""
        self._link_user = user
        self.upkeep = Upkeep()

    def spent_on_upkeep(self) -> Upkeep:
        return self.upkeep

    def follow(self, parent: int) -> None:
        """The network layer has chosen this parent, or with `BROADCAST` has lost its last."""

    def continue_from(self, earlier: Mac) -> None:
        """Boot, for the first time, as its twin in an earlier world was left."""

    @property
    def sending(self) -> bool:
        """Whether a frame of the protocol's is queued or on the air."""
        if self._port == PROTOCOL and self.current is not None:
            return True
        return bool(self._waiting) and any(each[2] == PROTOCOL for each in self._waiting)

    def is_asleep(self) -> bool:
        return self._asleep

    def send(self, message: Message, to: int = BROADCAST, port: int = PROTOCOL) -> None:
        if self._asleep and port == PROTOCOL:
            raise ProtocolError(f"sent {message.kind} while asleep: call wake() first")
        if self.current is None and not self._waiting:
            self._take(message, to, port)
        else:
            self._waiting.append((message, to, port))

    def send_in_burst(self, message: Message) -> None:
        """Broadcast it, with word that more will follow if the MAC has a use for that."""
        self.send(message)

    def burst_period_ns(self, message_bytes: int) -> int:
        return self._phy.frame_period_ns(message_bytes)

    def withdraw(self) -> None:
        """Forget every frame of the protocol's that has not yet won the channel."""
        if self._waiting:
            self._waiting = [each for each in self._waiting if each[2] != PROTOCOL]
        if self.current is None or self._committed or self._port != PROTOCOL:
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

    def halt(self) -> None:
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
            if not (self.barring and self._gives_up_if_barred()):
                self._waited()
        elif timer is self._switch:
            self._switched()
        else:
            self._sent()

    def on_frame(self, link: Link) -> None:
        sender = link.sender
        if sender.port > NETWORK:
            size = sender.message_bytes
            self.upkeep.rx_ns += self._phy.airtime_ns(size) if size else self._phy.ack_ns()
        if sender.destination == BROADCAST:
            if self._takes_from(sender):
                self._ports[sender.port].on_received(sender, link.power_mw)
        elif sender.destination != self._radio.index:
            return
        elif sender.message is not _ACK:
            self._on_addressed(link)
        elif self._awaiting_ack and sender.sequence == self._sequence:
            self._awaiting_ack = False
            self._on_ack(sender)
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

    def _on_ack(self, sender: Radio) -> None:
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
        return self._network is not None and self._network.holds_for(neighbour, beside)

    # Sending

    def _take(self, message: Message, to: int, port: int) -> None:
        self.current = message
        self._to = to
        self._port = port
        self._numbered = False
        self._failures = 0
        if self._phy.processing_ns:
            self._hold(self._phy.processing_ns)
        if self._flash is not None:
            self._hold(self._flash.busy_ns + self._phy.processing_ns)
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
            self._transmit(
                _ACK, self._ack_to, self._ack_port, self._ack_sequence, 0, self._phy.ack_ns()
            )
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
        self._transmit(message, self._to, self._port, self._sequence, size, airtime_ns)

    def _transmit(
        self, message: Message, to: int, port: int, sequence: int, size: int, airtime_ns: int
    ) -> None:
        radio = self._radio
        radio.message_bytes = size
        radio.destination = to
        radio.port = port
        if port > NETWORK:
            self.upkeep.frames += message is not _ACK
            self.upkeep.tx_ns += airtime_ns
        radio.sequence = sequence
        radio.pending = (
            message is self._followed if to == BROADCAST else self._pending_for(to, message)
        )
        radio.enter(TX)
        self._channel.note_sent(radio, message)
        self._stay_on_air(airtime_ns)

    def _stay_on_air(self, airtime_ns: int) -> None:
        self._enter_air(airtime_ns)
        self._airtime.arm(airtime_ns)

    def _owe_silence(self, airtime_ns: int, in_ns: int = 0) -> None:
        """For a frame that begins `in_ns` from now.

        Acknowledgements and repeats cannot wait, so their silence adds up for later.
        """
        if self._budget is None:
            self._hold(in_ns)
            self._ready_ns += airtime_ns + self._phy.silence_ns(airtime_ns)
        else:
            now_ns = self._clock.now_ns
            self._hold(self._budget.spend(now_ns + in_ns, airtime_ns) - now_ns)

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

    def _gives_up_if_barred(self) -> bool:
        """An attempt that is on the air runs to its end, but no other begins."""
        message = self.current
        if message is None or self._awaiting_ack or self._port > NETWORK:
            return False
        if not self._ports[self._port].bars(message):
            return False
        self._stop_contending()
        self._finish(False, aired=False)
        return True

    def _drop(self) -> None:
        """The channel was busy too often."""
        assert self.current is not None
        self._channel.note_dropped(self._radio, self.current)
        self._finish(False, aired=False)

    def _finish(self, succeeded: bool, pending: bool = False, aired: bool = True) -> None:
        message = self.current
        assert message is not None
        self.current = None
        self._committed = False
        port = self._port
        if self._link_user is not None and aired and self._to != BROADCAST:
            self._link_user.on_link_tried(self._to, succeeded, self._failures + 1)
        if port == PROTOCOL:
            self._carry_on()
            if self._radio.protocol is not None:  # quicker than through its port
                self._radio.protocol.on_sent(message, succeeded)
        else:  # told first, so that a node which is to stay awake does not sleep in between
            self._ports[port].on_done(message, succeeded, pending)
            self._carry_on()

    def _carry_on(self) -> None:
        if self.current is not None:
            return
        if self._waiting:
            message, to, port = self._waiting.pop(0)
            self._take(message, to, port)
        elif self._asleep:
            self._settle()

    # Receiving

    def _takes_from(self, sender: Radio) -> bool:
        return not (self._asleep and sender.port == PROTOCOL)

    def _on_addressed(self, link: Link) -> None:
        sender = link.sender
        if not self._awaiting_ack and self._takes_from(sender):
            budget = self._budget
            if budget is None or budget.allows_ack(self._clock.now_ns, self._phy.ack_ns()):
                self._acknowledge(sender)
            if not self._is_repeat(sender):
                self._ports[sender.port].on_received(sender, link.power_mw)

    def _acknowledge(self, sender: Radio) -> None:
        phy = self._phy
        self._acking = True
        self._ack_to = sender.index
        self._ack_port = sender.port
        self._ack_sequence = sender.sequence
        self._radio.enter(TURNAROUND)
        self._switch.arm(self._ack_delay_ns)
        if phy.duty_cycle < 1.0:
            self._owe_silence(phy.ack_ns(), self._ack_delay_ns)
        self._hold(self._ack_delay_ns + phy.ack_ns() + phy.sifs_ns)
        if self.current is not None:
            self._interrupted()

    def _is_repeat(self, sender: Radio) -> bool:
        if self._last_heard.get(sender.index, -1) == sender.sequence:
            return True
        self._last_heard[sender.index] = sender.sequence
        return False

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
