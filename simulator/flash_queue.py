"""Received frames that wait for the flash. The protocol behind them need not know."""

from collections import deque
from collections.abc import Callable

from simulator.clock import Timer
from simulator.flash_timing import FlashTiming
from simulator.listener import Listener
from simulator.message import Message
from simulator.radio import Radio
from simulator.trace import Observer


class FlashQueue(Listener):
    """Stands between a MAC and its protocol, and hands a frame on only when the flash is idle."""

    def __init__(
        self,
        protocol: Listener,
        radio: Radio,
        timing: FlashTiming,
        observer: Observer | None,
        new_timer: Callable[[Callable[[], object]], Timer],
        is_asleep: Callable[[], bool],
    ) -> None:
        self._protocol = protocol
        self._radio = radio
        self._timing = timing
        self._observer = observer
        self._is_asleep = is_asleep
        self._waiting: deque[tuple[int, Message]] = deque()
        self._timer = new_timer(self._hand_on)

    def on_message(self, sender: int, message: Message) -> None:
        if not self._waiting and not self._timing.busy_ns:
            self._protocol.on_message(sender, message)
        elif len(self._waiting) < self._timing.part.buffers:
            self._waiting.append((sender, message))
            self._timer.arm(self._timing.busy_ns)
        else:
            self._timing.overflows += 1
            if self._observer is not None:
                self._observer.changed(self._radio.clock.now_ns, self._radio.index, "overflow")

    def on_sent(self, message: Message, aired: bool) -> None:
        self._protocol.on_sent(message, aired)

    def _hand_on(self) -> None:
        """A protocol that has gone to sleep expects no frames, and could not answer them."""
        while self._waiting and not self._timing.busy_ns:
            sender, message = self._waiting.popleft()
            if not self._is_asleep():
                self._protocol.on_message(sender, message)
        if self._waiting:
            self._timer.arm(self._timing.busy_ns)
