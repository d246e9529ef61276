"""What each node does: it sleeps but for its uplinks, until its multicast session starts."""

from collections.abc import Callable
from random import Random
from typing import Final

from protocols.lorawan.air import RX1_DELAY_NS, RX2_DELAY_NS, Aloha, Demodulators
from protocols.lorawan.fragmentation import Decoder
from protocols.lorawan.messages import (
    CLOCK,
    SESSION,
    Fragment,
    NoticeDownlink,
    Reading,
    SetupDownlink,
    SetupUplink,
    StatusUplink,
    airtime_ns,
)
from protocols.lorawan.settings import LoRaWanSettings, Session
from simulator.hardware.device import Device
from simulator.hardware.flash_timing import FlashQueue
from simulator.hardware.radio import LISTEN, SLEEP, TX
from simulator.kernel.clock import SECOND, DriftingTimer, Timer
from simulator.kernel.layers import Listener
from simulator.kernel.message import Message
from simulator.network.packets import Notice
from simulator.network.readings import Sample
from simulator.phy import lora
from simulator.world import World

_NO_STEP: Final = -1
_EARLY_SYMBOLS: Final = 2  # a receive window opens this much before its time
_WINDOW_SYMBOLS: Final = 8
_LONGEST_PAUSE_NS: Final = 3 * SECOND  # at random, between two uplinks of the set-up


class EndDevice(Listener):
    """A reboot makes a new one, which has to be set up again."""

    def __init__(
        self,
        world: World,
        device: Device,
        settings: LoRaWanSettings,
        session: Session,
        demodulators: Demodulators,
        random: Random,
    ) -> None:
        self._clock = world.clock
        self._channel = world.channel
        self._radio = device.radio
        self._flash = device.flash
        self._settings = settings
        self._session = session
        self._draw = random.random
        self._phy = phy = world.config.phy
        symbol_ns = lora.symbol_ns(phy.spreading_factor, phy.bandwidth_hz)
        self._early_ns = _EARLY_SYMBOLS * symbol_ns + phy.wake_ns
        self._window_ns = _WINDOW_SYMBOLS * symbol_ns + phy.wake_ns
        self._mac = Aloha(world, device.radio, demodulators, session.uplink_phy)
        self._stretch = device.clock_stretch
        self._timers: list[Timer] = []
        self._session_timer = self._timer(self._switch_class)
        self._pause = self._timer(self._send_uplink)
        self._opening = self._timer(self._open_window)
        self._closing = self._timer(self._close_window)
        self._reading: Reading | None = None  # waiting to be sent; a newer one takes its place
        self._step_due = _NO_STEP  # of the set-up, to send
        self._steps_done = 0
        self._uplink_ended_ns = 0
        self._windows_left = 0
        self.in_class_c = False
        self.decoder: Decoder | None = None  # from the start of its session
        # For a roll-out:
        self.on_notice: Callable[[int, Notice], None] | None = None
        self.is_paused = False
        self._is_held_up = False  # it would be in class C, but for the pause
        self._status: StatusUplink | None = None  # waiting to be sent

    @property
    def awaits_fragments(self) -> bool:
        return self._session_timer.running or self._is_held_up

    def samples_held(self) -> list[Sample]:
        on_air = self._radio.message if self._radio.state == TX else None
        return [each.sample for each in (on_air, self._reading) if isinstance(each, Reading)]

    def start(self) -> None:
        radio, timing = self._radio, self._flash.timing
        radio.protocol = self
        if timing is not None:
            observer = self._channel.observer
            radio.protocol = FlashQueue(self, radio, timing, observer, self._timer, lambda: False)
        self._rest()

    def halt(self) -> None:
        self._mac.halt()
        for timer in self._timers:
            timer.cancel()

    def on_message(self, sender: int, message: Message) -> None:
        if isinstance(message, Fragment):
            self._on_fragment(message)
        elif isinstance(message, SetupDownlink):
            self._on_setup(message.step)
        elif isinstance(message, NoticeDownlink) and self.on_notice is not None:
            self._windows_left = min(1, self._windows_left)
            self.on_notice(self._radio.index, message.notice)

    def pause(self, paused: bool, goes_on: bool) -> None:
        """It sleeps between two windows, and keeps the fragments that it has."""
        self.is_paused = paused
        if paused and self.in_class_c:
            self._leave_session()
            self._is_held_up = goes_on
        elif self._is_held_up and not paused:
            self._is_held_up = False
            self._switch_class()

    # Class A: an uplink, and two short windows for an answer

    def ask_for_the_time(self) -> None:
        """The set-up's first step is the node's to take. It goes ahead of the next reading."""
        if not self._steps_done:
            self._step_due = CLOCK

    def send_reading(self, reading: Reading) -> None:
        self._reading = reading
        self._send_soon()

    def send_status(self, status: StatusUplink) -> None:
        self._status = status
        self._send_soon()

    def _send_soon(self) -> None:
        if not (self._radio.state == TX or self._windows_left or self._pause.running):
            self._plan_uplink(0)

    def _plan_uplink(self, pause_ns: int) -> None:
        if self._reading is not None or self._status is not None or self._step_due != _NO_STEP:
            self._pause.arm(max(0, self._mac.free_at_ns - self._clock.now_ns) + pause_ns)

    def _send_uplink(self) -> None:
        self._wake()
        channel = 1 + int(self._draw() * self._settings.channels)
        if self._status is not None:
            self._mac.send_up(self._status, channel)
            self._status = None
        elif self._step_due != _NO_STEP:
            self._mac.send_up(SetupUplink(self._step_due), channel)
            self._step_due = _NO_STEP
        elif self._reading is not None:
            self._mac.send_up(self._reading, channel)
            self._reading = None

    def on_sent(self, message: Message, aired: bool) -> None:
        self._uplink_ended_ns = self._clock.now_ns
        self._windows_left = 2
        self._rest()
        self._opening.arm(max(0, RX1_DELAY_NS - self._early_ns))

    def _open_window(self) -> None:
        self._wake()
        self._closing.arm(self._window_ns)

    def _close_window(self) -> None:
        """A frame that has begun is heard to its end."""
        locked, now_ns = self._radio.locked, self._clock.now_ns
        if locked is not None and not self.in_class_c:
            sender = locked.sender
            self._closing.arm(sender.booked_ns + airtime_ns(self._phy, sender.message) - now_ns)
            return
        self._rest()
        self._windows_left -= 1
        wait_ns = self._uplink_ended_ns + RX2_DELAY_NS - self._early_ns - now_ns
        if self._windows_left and wait_ns >= 0:
            self._opening.arm(wait_ns)
        else:
            self._windows_left = 0
            self._plan_uplink(int(self._draw() * _LONGEST_PAUSE_NS))

    def _on_setup(self, step: int) -> None:
        """A step that comes again is confirmed again. One that comes too early is not."""
        self._windows_left = min(1, self._windows_left)
        if step > self._steps_done:
            return
        if step != CLOCK:
            self._step_due = step
        if step == self._steps_done:
            self._steps_done += 1
            if step == SESSION:
                self._session_timer.start(max(0, self._session.start_ns - self._clock.now_ns))

    # Class C: listening all the time, until the image is whole or the session times out

    def _switch_class(self) -> None:
        if self.in_class_c:
            self._leave_session()
        elif self.is_paused:
            self._is_held_up = True
        elif not self._flash.complete:
            self.in_class_c = True
            if self.decoder is None:
                settings = self._settings
                self.decoder = Decoder(self._flash, settings.fragment_bytes, settings.version)
            self._session_timer.start(self._session.timeout_ns)
            self._wake()

    def _on_fragment(self, fragment: Fragment) -> None:
        decoder = self.decoder
        if self.in_class_c and decoder is not None and decoder.add(fragment.number, fragment.data):
            self._leave_session()

    def _leave_session(self) -> None:
        self.in_class_c = False
        self._session_timer.cancel()
        if not self._closing.running:
            self._rest()

    def _timer(self, callback: Callable[[], object]) -> Timer:
        timer = DriftingTimer(self._clock, callback, self._stretch)
        self._timers.append(timer)
        return timer

    def _wake(self) -> None:
        if self._radio.state == SLEEP:
            self._radio.enter(LISTEN)
            self._trace("wake")

    def _rest(self) -> None:
        if not self.in_class_c and self._radio.state not in (SLEEP, TX):
            self._channel.deafen(self._radio, SLEEP)
            self._trace("sleep")

    def _trace(self, change: str) -> None:
        if self._channel.observer is not None:
            self._channel.observer.changed(self._clock.now_ns, self._radio.index, change)
