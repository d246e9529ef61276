"""A node's copy of the image, which survives a crash."""

from bisect import bisect_left, bisect_right

from simulator.hardware.battery import Battery
from simulator.hardware.flash_timing import FlashTiming
from simulator.hardware.progress import Progress
from simulator.hardware.radio import Radio
from simulator.kernel.errors import ProtocolError


class Flash:
    """Holds only true image bytes, and no more of them than the node has received in frames.

    All nodes share the one image; each keeps a record of which bytes it holds.
    """

    __slots__ = (
        "_battery",
        "_edges",
        "_image",
        "_milestone_bytes",
        "_progress",
        "_radio",
        "held_bytes",
        "image_bytes",
        "prefix_bytes",
        "timing",
    )

    def __init__(
        self, image: bytes, loaded: bool, radio: Radio, battery: Battery, progress: Progress
    ) -> None:
        self._image = image
        self._radio = radio
        self._battery = battery
        self._progress = progress
        self.timing: FlashTiming | None = None  # None where it takes no time
        self.image_bytes = len(image)
        self.held_bytes = len(image) if loaded else 0
        self.prefix_bytes = self.held_bytes  # held without a gap from the start
        self._edges: list[int] = []  # the start and end of each run that is held beyond that
        self._milestone_bytes = progress.reach(radio.index, self.held_bytes)

    @property
    def complete(self) -> bool:
        return self.prefix_bytes == self.image_bytes

    def holds(self, offset: int, length: int) -> bool:
        """Whether it has these bytes, as far as the image goes."""
        end = min(offset + length, self.image_bytes)
        if end <= self.prefix_bytes or end <= offset:
            return True
        place = bisect_right(self._edges, offset)
        return place % 2 == 1 and end <= self._edges[place]

    def read(self, offset: int, length: int) -> bytes:
        """These bytes, as far as the image goes."""
        if offset < 0 or (offset + length > self.prefix_bytes and not self.holds(offset, length)):
            raise ProtocolError(f"read {length} bytes at {offset}, which the node does not hold")
        data = self._image[offset : offset + length]
        cost_j = self._battery.power.flash_read_j_per_byte
        if cost_j:
            self._battery.pay_flash(cost_j * len(data))
        if self.timing is not None:
            self.timing.read()
        return data

    def write(self, offset: int, data: bytes | bytearray) -> None:
        data = data if isinstance(data, bytes) else bytes(data)
        if offset < 0 or data != self._image[offset : offset + len(data)]:
            raise ProtocolError(f"wrote bytes at {offset} that are not the image's")
        cost_j = self._battery.power.flash_write_j_per_byte
        if cost_j and not self._battery.pay_flash(cost_j * len(data)):
            return
        if self.timing is not None and data:
            self.timing.write(offset, offset + len(data))
        gained = self._mark(offset, offset + len(data))
        if not gained:
            return
        self.held_bytes += gained
        if self.held_bytes > self._radio.heard_bytes:
            raise ProtocolError("wrote more of the image than reached the node in frames")
        self._progress.last_gain_ns = self._radio.clock.now_ns
        if self.held_bytes >= self._milestone_bytes:
            busy_ns = 0 if self.timing is None else self.timing.busy_ns
            self._milestone_bytes = self._progress.reach(
                self._radio.index, self.held_bytes, busy_ns
            )

    def _mark(self, offset: int, end: int) -> int:
        """Record these bytes as held, and return how many of them are new."""
        prefix, edges = self.prefix_bytes, self._edges
        start = max(offset, prefix)
        if end <= start:
            return 0
        if not edges and start == prefix:
            self.prefix_bytes = end
        elif edges and start == edges[-1]:
            edges[-1] = end
        else:
            return self._merge(start, end)
        return end - start

    def _merge(self, start: int, end: int) -> int:
        """Make one run of these bytes and of all the runs that they touch."""
        edges = self._edges
        first: int = bisect_left(edges, start)
        last: int = bisect_right(edges, end)
        if first % 2:
            first -= 1
            start = edges[first]
        if last % 2:
            end = edges[last]
            last += 1
        gained = end - start
        for place in range(first, last, 2):
            gained -= edges[place + 1] - edges[place]
        if start == self.prefix_bytes:
            self.prefix_bytes = end
            self._edges = edges[last:]
        else:
            edges[first:last] = [start, end]
        return gained
