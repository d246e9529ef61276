"""The time for which a flash part is busy, and the received frames that wait for it."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

from simulator.hardware.radio import Radio
from simulator.kernel.clock import Clock, Timer
from simulator.kernel.layers import Listener
from simulator.kernel.message import Message
from simulator.kernel.trace import Observer


@dataclass(frozen=True)
class FlashPart:
    sector_bytes: int = 4096  # erased at a time
    erase_ns: int = 0
    page_bytes: int = 256  # programmed at a time
    write_ns: int = 0
    access_ns: int = 0  # on the bus, for each read or write
    page_buffer: bool = False  # whether successive writes to one page are programmed together
    erase_first: bool = False  # else each sector is erased when it is first written
    buffers: int = 2  # received frames that can wait

    @property
    def instant(self) -> bool:
        return not (self.erase_ns or self.write_ns or self.access_ns)

    def copy_ns(self, size_bytes: int) -> int:
        """For a bootloader to read, erase and write all the sectors that so many bytes take."""
        sectors, pages = (
            -(-size_bytes // self.sector_bytes),
            -(-self.sector_bytes // self.page_bytes),
        )
        return sectors * (self.erase_ns + pages * self.write_ns + 2 * self.access_ns)


class FlashTiming:
    """Operations run one after another, in the order in which they were asked for."""

    def __init__(self, part: FlashPart, clock: Clock, image_bytes: int) -> None:
        self.part = part
        self.busy_until_ns = 0
        self.overflows = 0  # frames that found no buffer
        self._clock = clock
        self._erased: set[int] = set()
        self._buffered_page = -1
        if part.erase_first:
            self._occupy(self._erase(0, image_bytes))

    @property
    def busy_ns(self) -> int:
        """From now until it is idle."""
        return max(0, self.busy_until_ns - self._clock.now_ns)

    def read(self) -> None:
        self._occupy(self.part.access_ns)

    def write(self, offset: int, end: int) -> None:
        part = self.part
        first, last = offset // part.page_bytes, (end - 1) // part.page_bytes
        pages = last - first + 1
        if part.page_buffer and first == self._buffered_page:
            pages -= 1
        self._buffered_page = last
        self._occupy(self._erase(offset, end) + part.access_ns + pages * part.write_ns)

    def _erase(self, offset: int, end: int) -> int:
        """The time for those sectors of the range that are not yet erased."""
        size, before = self.part.sector_bytes, len(self._erased)
        for sector in range(offset // size, (end - 1) // size + 1):
            self._erased.add(sector)
        return (len(self._erased) - before) * self.part.erase_ns

    def _occupy(self, duration_ns: int) -> None:
        self.busy_until_ns = max(self.busy_until_ns, self._clock.now_ns) + duration_ns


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
