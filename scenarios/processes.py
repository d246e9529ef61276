"""A campaign under way, as a user's own SimPy processes see it."""

import math
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from numbers import Real
from typing import Any

from simpy import Environment, Event

from scenarios.errors import InputError
from scenarios.settings.faults import CUT, FaultSettings
from scenarios.site.cache import Site
from scenarios.site.faults import locate_fault
from simulator.campaign.accounts import EnergyAccounts
from simulator.campaign.faults import Crash, Fault, Harm
from simulator.campaign.rollout.installer import Installer, Stage
from simulator.campaign.simulation import Controls
from simulator.hardware.device import Device
from simulator.hardware.radio import OFF, RX, SLEEP, TX

Process = Callable[["RunningCampaign"], Generator[Event, Any, Any]]

_STATE_NAMES = {TX: "tx", RX: "rx", SLEEP: "sleep", OFF: "off"}


class RunningNode:
    """Reading it changes nothing."""

    def __init__(
        self,
        name: str,
        device: Device,
        env: Environment,
        updated: bool,
        installer: Installer | None,
    ) -> None:
        self.id = name
        self.is_station = device.is_source
        self._device = device
        self._updated = env.event()
        if updated:
            self._updated.succeed(self)
        self._installer = installer
        self._next_stage = env.event()

    def __repr__(self) -> str:
        return f"<node {self.id}: {self.state}, {self.progress:.0%} of the image>"

    @property
    def state(self) -> str:
        self._device.radio.catch_up()
        return _STATE_NAMES.get(self._device.radio.state, "listen")

    @property
    def progress(self) -> float:
        return self._device.flash.held_bytes / self._device.flash.image_bytes

    @property
    def energy_j(self) -> float:
        accounts = EnergyAccounts([self._device])
        return float(accounts.energy_j(accounts.time_ns()).sum())

    @property
    def battery_left_j(self) -> float:
        return max(0.0, self._device.battery.left_j())

    def when_updated(self) -> Event:
        return self._updated

    @property
    def stage(self) -> str | None:
        """In a roll-out, such as "installing". None without one, and for a station."""
        return None if self._installer is None else self._installer.stage.name.lower()

    def when_stage_changes(self) -> Event:
        """Its value is the new `stage`."""
        return self._next_stage

    def _announce(self, stage: Stage) -> None:
        event, self._next_stage = self._next_stage, self._next_stage.env.event()
        event.succeed(stage.name.lower())


class _Nodes(Mapping[str, RunningNode]):
    """By id. Each is made when first asked for, since a layout may have a million."""

    def __init__(self, site: Site, controls: Controls) -> None:
        self._layout = site.layout
        self._world = controls.world
        self._made: dict[int, RunningNode] = {}
        self._installers = {} if controls.rollout is None else controls.rollout.installers
        if controls.rollout is not None:
            controls.rollout.on_step = self._announce_step

    def __getitem__(self, name: str | int) -> RunningNode:
        try:
            index = self._layout.index_of(str(name))
        except InputError as error:
            raise KeyError(str(error)) from None
        if index not in self._made:
            device, env = self._world.devices[index], self._world.clock.env
            updated = self._world.progress.is_updated(index)
            self._made[index] = RunningNode(
                self._layout.ids[index], device, env, updated, self._installers.get(index)
            )
        return self._made[index]

    def __iter__(self) -> Iterator[str]:
        return iter(self._layout.ids)

    def __len__(self) -> int:
        return self._layout.node_count

    def _announce_step(self, installer: Installer) -> None:
        if node := self._made.get(installer.node):
            node._announce(installer.stage)

    def _announce_update(self, index: int) -> None:
        if (node := self._made.get(index)) and not node._updated.triggered:
            node._updated.succeed(node)


class RunningCampaign:
    def __init__(self, site: Site, controls: Controls) -> None:
        self._site = site
        self._controls = controls
        self._updated = len(set(site.sources))
        self.env = controls.world.clock.env
        self.nodes = _Nodes(site, controls)
        controls.world.progress.on_updated = self._counting(controls.world.progress.on_updated)

    @property
    def updated(self) -> int:
        return self._updated

    def crash(self, node: str | int, duration_ns: float | None = None) -> None:
        self._strike(Crash([self._site.layout.index_of(str(node))]), duration_ns)

    def cut(self, first: str | int, second: str | int, duration_ns: float | None = None) -> None:
        if str(first) == str(second):
            raise InputError(f'A cut lies between two nodes, but both are "{first}".')
        settings = FaultSettings.model_validate({"kind": CUT, "nodes": [str(first), str(second)]})
        fault = locate_fault(settings, self._site)
        assert isinstance(fault, Fault)
        self._strike(fault.harm, duration_ns)

    def stop(self) -> None:
        self._controls.stop_condition.stop()

    def _strike(self, harm: Harm, duration_ns: object) -> None:
        whole_ns = None
        if duration_ns is not None:
            if not isinstance(duration_ns, Real) or not 1 <= float(duration_ns) < math.inf:
                raise InputError(
                    f"duration_ns must be a number of nanoseconds from 1 up, not {duration_ns!r}. "
                    "Leave it out for a fault that lasts for good."
                )
            whole_ns = int(float(duration_ns))
        if not self._controls.stop_condition.ending:
            now_ns = self._controls.world.clock.now_ns
            self._controls.injector.improvise(Fault(harm, now_ns, whole_ns))

    def _counting(self, on_updated: Callable[[int], None] | None) -> Callable[[int], None]:
        def count(index: int) -> None:
            self._updated += 1
            self.nodes._announce_update(index)
            if on_updated is not None:
                on_updated(index)

        return count


def start_processes(processes: Sequence[Process], site: Site, controls: Controls) -> None:
    campaign = RunningCampaign(site, controls)
    for process in processes:
        generator = process(campaign) if callable(process) else None
        if not isinstance(generator, Generator):
            raise InputError(
                f"processes: {getattr(process, '__name__', process)!r} must be a function that "
                "takes the campaign and yields SimPy events, such as campaign.env.timeout(10**9)."
            )
        campaign.env.process(generator)
