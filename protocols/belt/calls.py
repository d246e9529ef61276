"""When a node calls out to neighbours that may be asleep."""

from protocols.belt.settings import BeltSettings
from simulator.node import Node


class Calls:
    """A node's calls, each one frame repeated for `length_ns`. While idle, their gaps double."""

    def __init__(self, node: Node, settings: BeltSettings, length_ns: int) -> None:
        self._node = node
        self._low_ns = settings.call_low_ns
        self._high_ns = settings.call_high_ns
        self._length_ns = length_ns
        self._gap_ns = settings.call_low_ns
        self._ends_ns = 0
        self._redundancy = settings.redundancy
        self._equals: set[int] = set()
        self.wanted = False
        self.due_ns = 0

    @property
    def under_way(self) -> bool:
        return self._node.now_ns < self._ends_ns

    def begin(self) -> None:
        self.wanted = False
        self._ends_ns = self._node.now_ns + self._length_ns
        self._schedule()
        self._gap_ns = min(2 * self._gap_ns, self._high_ns)

    def heard_equal(self, caller: int) -> None:
        """In a crowd, a few callers with the same pages speak for all."""
        self._equals.add(caller)
        if len(self._equals) == self._redundancy:
            self.cancel()
            self._schedule()

    def cancel(self) -> None:
        self.wanted = False
        self._ends_ns = 0

    def hasten(self) -> None:
        """Someone may be waiting: call as soon as the node is idle, and soon again."""
        self._gap_ns = self._low_ns
        self._equals.clear()
        self.due_ns = 0

    def relax(self) -> None:
        self._gap_ns = self._high_ns
        self._schedule()

    def _schedule(self) -> None:
        self._equals.clear()
        gap_ns = self._node.uniform_ns(self._gap_ns // 2, self._gap_ns)
        self.due_ns = self._node.now_ns + self._length_ns + gap_ns
