"""`Rollout`: who may download and install now, and when the campaign is over."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Final

from simulator.campaign.rollout.activation import Activation
from simulator.campaign.rollout.installer import Installer, Stage, Step
from simulator.campaign.rollout.settings import AT_ONCE, RolloutConfig
from simulator.campaign.rollout.silences import Silence, Silences
from simulator.campaign.rollout.windows import Windows
from simulator.campaign.stop_condition import (
    BEYOND_REACH,
    COMPLETE,
    PROTOCOL_STOPPED,
    STALLED,
    StopCondition,
)
from simulator.kernel.clock import SECOND, Timer
from simulator.network.packets import Status, StatusAck
from simulator.world import StackRunner, World

HALTED: Final = "halted"  # a way for a campaign to end

_TICK_NS: Final = 30 * SECOND
_GRACE_NS: Final = 600 * SECOND  # for a silent node, beyond all that an install can explain
_TRACED: Final = {Stage.READY: "verified", Stage.ACTIVE: "activated"}


@dataclass
class WaveRecord:
    from_ns: int
    until_ns: int | None = None  # when the server stopped waiting for it


@dataclass(frozen=True)
class RolloutRecord:
    stages: dict[int, Stage]  # of each sensor, at the end
    booted_ns: dict[int, int]  # into the new image
    bad: Sequence[int]
    down: frozenset[int]  # at the end
    steps: Sequence[Step]
    silences: Sequence[Silence]
    waves: Sequence[WaveRecord]  # those that began
    halted: bool
    last_back_ns: int | None  # when a node last came back from an install
    transfers_ns: Sequence[tuple[int, int]]  # the spells in which the image could travel


class Rollout:
    """The server behind all stations. It learns by frames that a node is ready or back.

    It knows without any which nodes are silent, as their missing readings would tell it.
    """

    def __init__(
        self, world: World, runner: StackRunner, config: RolloutConfig, stop: StopCondition
    ) -> None:
        self._world = world
        self._clock = clock = world.clock
        self._config = config
        self._stop = stop
        self._management = management = runner.management()
        self._reviewing = Timer(clock, self._review)
        self._soaking = Timer(clock, self._end_soak)
        self._windows = Windows(clock, config.windows, management.drain_ns, self._review)
        self._silences = Silences(world, management, self._review_soon)
        random = world.streams.scalars("rollout")
        self.installers = {
            node: Installer(world, world.devices[node], config, management, random, self._on_step)
            for wave in config.waves
            for node in wave.nodes
        }
        self._activation = Activation(clock, config, management, self.installers, self._review)
        self.on_step: Callable[[Installer], None] | None = None  # for a user's processes

        self._waves: list[WaveRecord] = []
        self._unsettled: set[int] = set()  # of the waves so far
        self._ready: set[int] = set()  # as they have reported
        self._late: set[int] = set()  # no longer waited for, since nothing moved
        self._in_motion: set[int] = set()  # those whose own timers may be running
        self._halted = False
        self._steps: list[Step] = []
        self._moved_ns = 0
        self._last_back_ns: int | None = None
        self._transfer_edges_ns: list[int] = []
        install = config.install
        self._missing_ns = 2 * (install.down_ns + install.rejoin_ns) + install.hang_ns + _GRACE_NS

        sensors = sorted(self.installers)
        count = round(config.bad_share * len(sensors))
        for node in world.streams.scalars("bad images").sample(sensors, count):
            self.installers[node].is_bad = True
        self._count_updated = world.progress.on_updated
        world.progress.on_updated = self._on_image
        world.on_change = self._on_change
        management.on_routes_changed = self._silences.note_change
        management.on_status = self._on_status
        management.on_notice = lambda node, notice: self.installers[node].on_notice(notice)
        management.serve_only(self._is_to_be_served)
        management.allow_transfers(False)
        self._begin_wave()
        self._allow_transfers()

    def record(self) -> RolloutRecord:
        installers, edges_ns = self.installers.items(), self._transfer_edges_ns
        return RolloutRecord(
            {node: each.stage for node, each in installers},
            {node: each.booted_ns for node, each in installers if each.booted_ns is not None},
            [node for node, each in installers if each.is_bad],
            frozenset(node for node, each in installers if not each.device.up),
            self._steps,
            self._silences.spells(),
            self._waves,
            self._halted,
            self._last_back_ns,
            list(zip(edges_ns[::2], [*edges_ns[1::2], self._clock.now_ns], strict=False)),
        )

    # What happens

    def _on_image(self, node: int) -> None:
        if self._count_updated is not None:
            self._count_updated(node)
        self.installers[node].on_image()

    def _on_change(self, node: int, change: str) -> None:
        self._silences.note_change()
        if change == "reboot" and node in self.installers:
            self.installers[node].on_reboot()

    def _on_step(self, installer: Installer) -> None:
        node, stage, now_ns = installer.node, installer.stage, self._clock.now_ns
        self._steps.append(Step(now_ns, node, stage))
        self._moved_ns = now_ns
        self._in_motion.add(node)
        self._late.discard(node)
        if stage in _TRACED and self._world.observer is not None:
            self._world.observer.changed(now_ns, node, _TRACED[stage])
        if stage == Stage.ACTIVE:
            self._settle(node)
        if self.on_step is not None:
            self.on_step(installer)
        self._review_soon()

    def _on_status(self, node: int, status: Status) -> None:
        if status.stage == Stage.READY:
            self._ready.add(node)
        else:
            self._ready.discard(node)
            self._activation.accept(node)
        if status.stage != Stage.ARMED:
            self._management.send_down(node, StatusAck(status.stage))
            self._management.notice_clients()
        if status.stage == Stage.ROLLED_BACK and node in self._unsettled:
            self._settle(node)
        self._review_soon()

    def _settle(self, node: int) -> None:
        self._unsettled.discard(node)
        self._ready.discard(node)
        self._activation.accept(node)
        self._last_back_ns = self._clock.now_ns

    # What the server does about it

    def _review_soon(self) -> None:
        self._reviewing.arm(0)

    def _review(self) -> None:
        if self._stop.ending:
            return
        self._in_motion = {node for node in self._in_motion if self.installers[node].is_busy}
        self._activation.prune(self._is_done_with)
        stuck = self._why_stuck()
        if stuck and self._go_on_without_the_late():
            stuck = ""
        if not (stuck or self._halted):
            self._activate()
        if not (self._activation.batch or self._soaking.running or self._is_installing()):
            self._move_on(stuck)
        self._allow_transfers()
        if not self._reviewing.running and (self._windows.is_open or self._is_recovering()):
            self._reviewing.arm(_TICK_NS)

    def _go_on_without_the_late(self) -> bool:
        """Nothing moves. Whether nodes that are ready have only been waiting for others."""
        self._activation.batch = []
        holding_up = self._unsettled - self._ready - self._late
        if holding_up and self._ready_and_heard():
            self._late |= holding_up
            self._moved_ns = self._clock.now_ns
            return True
        self._late |= self._unsettled
        return False

    def _allow_transfers(self) -> None:
        allowed = self._windows.is_open and not self._halted and self._stop.awaits_any()
        if allowed != len(self._transfer_edges_ns) % 2:
            self._transfer_edges_ns.append(self._clock.now_ns)
            self._management.allow_transfers(allowed)

    def _activate(self) -> None:
        """A batch waits until the wave has all that it will get."""
        if self._config.order != AT_ONCE and self._activation.batch:
            return
        ready = self._ready_and_heard()
        if self._config.order == AT_ONCE:
            self._activation.command_at_once(ready if self._windows.is_open else [])
        elif ready and all(map(self._is_missing, self._unsettled.difference(ready))):
            self._activation.announce(ready)

    def _move_on(self, stuck: str) -> None:
        """To the next wave, or to the end. A straggler holds up only the end."""
        record, wave = self._waves[-1], self._config.waves[len(self._waves) - 1]
        is_last = len(self._waves) == len(self._config.waves)
        if record.until_ns is None:
            if not (stuck or all(self._is_done_with(node) for node in wave.nodes)):
                return
            record.until_ns = self._clock.now_ns
            self._halted = not is_last and self._has_failed()
            if not (is_last or self._halted):
                self._soaking.arm(wave.soak_ns)
                return
        if self._in_motion or (not stuck and self._is_recovering()):
            return
        if self._halted:
            self._stop.end(HALTED)
        elif all(map(self._is_hopeless, self._unsettled)) and not self._world.runner.lingers():
            self._stop.end(BEYOND_REACH if self._unsettled else COMPLETE)
        elif stuck:
            self._stop.end(stuck)

    def _end_soak(self) -> None:
        self._halted = self._has_failed()
        if not self._halted:
            self._begin_wave()
        self._review_soon()

    def _begin_wave(self) -> None:
        config, self._moved_ns = self._config, self._clock.now_ns
        nodes = config.waves[len(self._waves)].nodes
        self._waves.append(WaveRecord(self._clock.now_ns))
        self._unsettled.update(nodes)
        # The image itself tells the first wave to install. Without a restart nothing is to tell.
        if not config.install.restarts or (len(self._waves) == 1 and config.order == AT_ONCE):
            for installer in (self.installers[node] for node in nodes):
                installer.needs_command = False
                if installer.stage == Stage.READY:
                    installer.arm(0)
        self._management.notice_clients()

    # What it knows

    def _ready_and_heard(self) -> list[int]:
        silent = self._silences.since_ns
        return sorted(node for node in self._ready & self._unsettled if node not in silent)

    def _is_to_be_served(self, node: int) -> bool:
        return node in self._unsettled and self.installers[node].stage == Stage.WAITING

    def _has_failed(self) -> bool:
        nodes = self._config.waves[len(self._waves) - 1].nodes
        failed = sum(self.installers[node].stage.has_failed for node in nodes)
        return failed > round(self._config.halt_above * len(nodes), 9)

    def _is_installing(self) -> bool:
        return not self._in_motion.isdisjoint(self._unsettled)

    def _is_missing(self, node: int) -> bool:
        since_ns = self._silences.since_ns.get(node, self._clock.now_ns)
        is_silent = self._clock.now_ns - since_ns > self._missing_ns
        return is_silent or node in self._late or self._is_hopeless(node)

    def _is_done_with(self, node: int) -> bool:
        return node not in self._unsettled or self._is_missing(node)

    def _is_hopeless(self, node: int) -> bool:
        installer = self.installers[node]
        if installer.stage == Stage.WAITING:
            return not self._stop.awaits(node)
        return installer.device.gone

    def _is_recovering(self) -> bool:
        """Whether a sensor that a restart may have cut off has yet to find its way back."""
        return self._config.install.restarts and any(
            self._world.devices[each.node].up and each.until_ns - each.from_ns < self._missing_ns
            for each in self._silences.ongoing()
        )

    def _why_stuck(self) -> str:
        """The ending for a campaign in which nothing moves any more, or else nothing."""
        world, windows, routing = self._world, self._windows, self._world.config.routing
        if self._is_installing() or self._soaking.running:
            return ""
        waited_ns = windows.open_ns(max(self._moved_ns, self._stop.active_ns()))
        if waited_ns <= self._missing_ns:
            return ""
        # The next window starts a protocol afresh, unless it runs to a fixed schedule.
        is_final = self._config.windows is None or not world.runner.can_stall()
        if (
            is_final
            and windows.is_open
            and not self._ready_and_heard()
            and self._stop.has_run_out()
        ):
            return PROTOCOL_STOPPED if self._stop.awaits_any() else self._stalled(waited_ns)
        # A download that began again at byte 0 may gain nothing new for most of a window.
        is_served = routing is not None and routing.serves_protocol and self._stop.awaits_any()
        if is_served and waited_ns < windows.longest_ns:
            return ""
        is_on_schedule = not world.runner.can_stall() and not self._stop.has_run_out()
        return "" if is_on_schedule and self._stop.awaits_any() else self._stalled(waited_ns)

    def _stalled(self, waited_ns: int) -> str:
        return STALLED if self._stop.has_stalled(waited_ns) else ""
