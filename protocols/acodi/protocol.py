"""What each node does."""

from typing import ClassVar, Final

from mypy_extensions import mypyc_attr

from protocols.acodi.messages import Request
from protocols.acodi.settings import AcodiSettings
from protocols.deluge import messages as deluge
from protocols.deluge.messages import Data
from protocols.deluge.paper import PaperDeluge
from protocols.deluge.transfer import State
from protocols.pages import lowest
from simulator.node import Node
from simulator.settings import Settings

PRIOR_FRAMES: Final = 4  # an untried link counts as having carried these without loss


class LinkEstimate:
    """Fading counts of the frames asked of one neighbour."""

    def __init__(self, frame_bytes: int, memory: float) -> None:
        self._memory = memory
        self._frames = self._arrived = float(PRIOR_FRAMES)
        self._bytes = self._frames * frame_bytes

    def note(self, frames: int, arrived: float, frame_bytes: float) -> None:
        kept = self._memory**frames
        self._frames = kept * self._frames + frames
        self._arrived = kept * self._arrived + arrived
        self._bytes = kept * self._bytes + frames * frame_bytes

    def byte_survival(self) -> float:
        """The chance that a byte arrives, if all loss comes from independent bit errors."""
        return float((self._arrived / self._frames) ** (self._frames / self._bytes))


def best_blocks(byte_survival: float, overhead_bytes: int, block_bytes: int, most: int) -> int:
    """The blocks in a frame that deliver the most image for each byte on the air."""

    def efficiency(blocks: int) -> float:
        frame_bytes = overhead_bytes + blocks * block_bytes
        return blocks / frame_bytes * byte_survival**frame_bytes

    return max(range(1, most + 1), key=efficiency)


def first_run(blocks: int, most: int) -> tuple[int, int]:
    """Where the first run of a set that is not empty starts, and its length up to `most`."""
    first = lowest(blocks)
    return first, min(most, lowest(~(blocks >> first)))


@mypyc_attr(allow_interpreted_subclasses=True)
class Acodi(PaperDeluge):
    settings_type: ClassVar[type[Settings]] = AcodiSettings

    def __init__(self, node: Node, settings: AcodiSettings) -> None:
        super().__init__(node, settings)
        self.memory = settings.memory
        self.block_bytes = settings.payload_bytes
        self.most_blocks = settings.largest_payload_bytes // settings.payload_bytes
        self.overhead_bytes = node.phy.overhead_bytes + Data.header_bytes
        longest_ns = node.phy.frame_period_ns(Data.header_bytes + settings.largest_payload_bytes)
        self.silence_ns = settings.silence_packets * longest_ns
        self.links: dict[int, LinkEstimate] = {}
        self.open_request: Request | None = None  # not yet counted in an estimate
        self.send_blocks = self.most_blocks

    # Receive

    def link_to(self, source: int) -> LinkEstimate:
        if source not in self.links:
            frame_bytes = self.overhead_bytes + self.most_blocks * self.block_bytes
            self.links[source] = LinkEstimate(frame_bytes, self.memory)
        return self.links[source]

    def request(self) -> None:
        self.count_answers()
        super().request()

    def make_request(self) -> deluge.Request:
        survival = self.link_to(self.source).byte_survival()
        blocks = best_blocks(survival, self.overhead_bytes, self.block_bytes, self.most_blocks)
        pages, size = self.pages, self.settings.packets_per_page
        self.open_request = Request(self.source, pages.complete, pages.missing, size, blocks)
        return self.open_request

    def count_answers(self) -> None:
        request, self.open_request = self.open_request, None
        if request is None:
            return
        asked = request.packets.bit_count()
        gained = asked - (self.lacking() if request.page == self.pages.complete else 0)
        frames, left = 0, request.packets
        while left:
            first, length = first_run(left, request.blocks_per_frame)
            left >>= first + length
            frames += 1
        frame_bytes = self.overhead_bytes + asked * self.block_bytes / frames
        # Silence counts as one lost frame, since it may be the request that was lost.
        self.link_to(request.source).note(
            frames if gained else 1, frames * gained / asked, frame_bytes
        )

    def store(self, data: Data) -> bool:
        finished, size = False, self.block_bytes
        for block, start in enumerate(range(0, len(data.data), size), data.packet):
            finished |= self.pages.store(data.page, block, data.data[start : start + size])
        return finished

    # Transmit

    def take_on(self, request: deluge.Request) -> None:
        """The worst link among the requesters sets the size."""
        assert isinstance(request, Request)
        self.send_blocks = min(self.send_blocks, request.blocks_per_frame)
        super().take_on(request)

    def send_data(self) -> None:
        if not self.send_set:
            self.state = State.MAINTAIN
            self.send_blocks = self.most_blocks
            return
        later = self.send_set >> self.send_next << self.send_next
        first, length = first_run(later or self.send_set, self.send_blocks)
        self.send_set ^= (1 << length) - 1 << first
        self.send_next = first + length
        blocks = [self.pages.read(self.send_page, first + each) for each in range(length)]
        self.node.send(Data(self.send_page, first, b"".join(blocks)))
