"""When each node came to hold each part of the image."""

from collections.abc import Callable
from functools import partial
from typing import Final

import numpy as np

from simulator.kernel.clock import Clock, Timer
from simulator.kernel.trace import Observer

NOT_REACHED: Final = -1
_MILESTONE_BYTES: Final = 1024
_MOST_MILESTONES: Final = 24
_MOST_CELLS: Final = 2_000_000


class Progress:
    """The image is cut into equal shares; a milestone is the time a node held one more."""

    def __init__(
        self, clock: Clock, node_count: int, image_bytes: int, observer: Observer | None
    ) -> None:
        self._clock = clock
        self._image_bytes = image_bytes
        self._observer = observer
        wanted = min(image_bytes // _MILESTONE_BYTES, _MOST_MILESTONES, _MOST_CELLS // node_count)
        self._shares = max(1, wanted)
        self._passed = [0] * node_count
        self._passed_in_all = 0
        self.milestones_ns = np.full((node_count, self._shares), NOT_REACHED, np.int64)
        self.last_gain_ns = 0
        self.writes_under_way = 0  # each will pass a milestone
        self.on_updated: Callable[[int], None] | None = None

    @property
    def share_done(self) -> float:
        return self._passed_in_all / (self._shares * len(self._passed))

    def is_updated(self, node: int) -> bool:
        """Whether it has the whole image, and has finished writing it."""
        return self._passed[node] == self._shares

    def reach(self, node: int, held_bytes: int, delay_ns: int = 0) -> int:
        """Note what `node` holds after `delay_ns`, and return its next milestone's holding."""
        passed = held_bytes * self._shares // self._image_bytes
        if delay_ns:
            self.writes_under_way += 1
            Timer(self._clock, partial(self._written, node, passed), urgent=True).arm(delay_ns)
        elif passed:
            self._pass(node, passed)
        return -(-(passed + 1) * self._image_bytes // self._shares)

    def _written(self, node: int, passed: int) -> None:
        self.writes_under_way -= 1
        self._pass(node, passed)

    def _pass(self, node: int, passed: int) -> None:
        self.milestones_ns[node, self._passed[node] : passed] = self._clock.now_ns
        self._passed_in_all += passed - self._passed[node]
        self._passed[node] = passed
        if passed == self._shares:
            if self._observer is not None:
                self._observer.changed(self._clock.now_ns, node, "updated")
            if self.on_updated is not None:
                self.on_updated(node)
