"""How long a flash part is busy with erasing, writing and reading."""

from dataclasses import dataclass

from simulator.clock import Clock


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
