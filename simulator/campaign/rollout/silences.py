"""The spells in which a sensor has no working way to a station."""

from collections.abc import Callable
from dataclasses import dataclass

from simulator.kernel.clock import Timer
from simulator.network.management import Management
from simulator.world import World


@dataclass(frozen=True)
class Silence:
    node: int
    from_ns: int
    until_ns: int


class Silences:
    """A node that has yet to get its first route is silent, but that is no spell."""

    def __init__(self, world: World, management: Management, on_change: Callable[[], None]) -> None:
        self._clock = world.clock
        self._management = management
        self._on_change = on_change
        self._sensors = [each.radio.index for each in world.devices if not each.is_source]
        self._never_heard = set(self._sensors)
        self._ended: list[Silence] = []
        self._census = Timer(world.clock, self._take_census)
        self.since_ns = dict.fromkeys(self._sensors, 0)  # of those that are silent now
        self.note_change()

    def note_change(self) -> None:
        self._census.arm(0)

    def ongoing(self) -> list[Silence]:
        return [
            Silence(node, from_ns, self._clock.now_ns)
            for node, from_ns in self.since_ns.items()
            if node not in self._never_heard
        ]

    def spells(self) -> list[Silence]:
        return [each for each in (*self._ended, *self.ongoing()) if each.until_ns > each.from_ns]

    def _take_census(self) -> None:
        connected, now_ns = self._management.connected(), self._clock.now_ns
        for node in self._sensors:
            if not connected[node]:
                self.since_ns.setdefault(node, now_ns)
            elif node in self._never_heard:
                self._never_heard.remove(node)
                del self.since_ns[node]
            elif node in self.since_ns:
                self._ended.append(Silence(node, self.since_ns.pop(node), now_ns))
        self._on_change()
