"""The server's commands to install: to whom, for when, and again until they are accepted."""

from collections.abc import Callable, Mapping

from simulator.campaign.rollout.installer import Installer, Stage
from simulator.campaign.rollout.settings import AT_ONCE, FARTHEST_FIRST, RolloutConfig
from simulator.kernel.clock import Clock, Timer
from simulator.network.management import Management
from simulator.network.packets import Activate

_TRIES_BEFORE_THE_TIME = 4


class Activation:
    """Unless each node installs at once, they go in batches, each at one announced time."""

    def __init__(
        self,
        clock: Clock,
        config: RolloutConfig,
        management: Management,
        installers: Mapping[int, Installer],
        review: Callable[[], None],
    ) -> None:
        self._clock = clock
        self._config = config
        self._management = management
        self._installers = installers
        self._unaccepted: set[int] = set()
        self._repeating = Timer(clock, self._repeat)
        self._due = Timer(clock, review)
        self._at_ns = 0
        self.batch: list[int] = []

    @property
    def is_counting_down(self) -> bool:
        return self._due.running

    def accept(self, node: int) -> None:
        self._unaccepted.discard(node)

    def command_at_once(self, ready: list[int]) -> None:
        fresh = [node for node in ready if node not in self._unaccepted]
        self._unaccepted = set(ready)
        self._send(fresh)

    def announce(self, ready: list[int]) -> None:
        """The next batch: all of these, or the farthest of them."""
        config, hops = self._config, self._management.hops
        assert config.order != AT_ONCE
        if config.order == FARTHEST_FIRST:
            farthest = max(map(hops, ready))
            ready = [node for node in ready if hops(node) == farthest]
        lead_ns = _TRIES_BEFORE_THE_TIME * self._management.command_wait_ns(ready)
        if config.order == FARTHEST_FIRST and self._at_ns:
            lead_ns = max(lead_ns, config.pause_ns)
        self._at_ns = config.next_room_ns(self._clock.now_ns + lead_ns)
        self._due.arm(self._at_ns + 1 - self._clock.now_ns)
        self.batch, self._unaccepted = ready, set(ready)
        self._send(ready)

    def prune(self, is_done_with: Callable[[int], bool]) -> None:
        """Once its time has come. A node that the command never reached joins a later batch."""
        if self.batch and not self.is_counting_down:
            self._unaccepted.clear()
            self.batch = [
                node
                for node in self.batch
                if self._installers[node].stage != Stage.READY and not is_done_with(node)
            ]

    def _send(self, nodes: list[int]) -> None:
        """To the farthest first, or their relays might be gone before the command has passed."""
        for node in sorted(nodes, key=self._management.hops, reverse=True):
            self._management.send_down(node, Activate(self._at_ns))
        if nodes and not self._repeating.running:
            self._repeating.arm(self._management.command_wait_ns(nodes))

    def _repeat(self) -> None:
        self._send(sorted(self._unaccepted))
