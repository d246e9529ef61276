"""Runs one campaign from its configuration to its outcome."""

import gc
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from simulator.campaign.accounts import TIME_STATES, EnergyAccounts, EnergyRecorder, History
from simulator.campaign.faults import Fault, FaultInjector, RandomFaults
from simulator.campaign.memory import watch_memory
from simulator.campaign.mules import Mule
from simulator.campaign.rollout.coordinator import Rollout, RolloutRecord
from simulator.campaign.rollout.settings import RolloutConfig
from simulator.campaign.stop_condition import StopCondition
from simulator.config import WorldConfig
from simulator.hardware.radio import TX
from simulator.kernel.streams import Streams
from simulator.kernel.trace import Observer
from simulator.network.formed.formation import FormationRecord
from simulator.network.readings import Readings
from simulator.phy.links import Floats
from simulator.world import Incident, StackRunner, World

OnProgress = Callable[[float], None] | None  # told the share of the image that is delivered


@dataclass(frozen=True)
class Outcome:
    """Arrays have a row for each node."""

    ending: str  # as `StopCondition` names it
    elapsed_ns: int
    longest_wait_ns: tuple[int, int]  # its start and length: no node gained a byte
    missed: dict[int, str]
    milestones_ns: NDArray[np.int64]  # the last column is the time of completion
    time_ns: NDArray[np.int64]  # by `TIME_STATES`
    energy_j: Floats  # by `ENERGY_STATES`
    battery_left_j: Floats  # infinite on mains
    held_bytes: NDArray[np.int64]
    frames_sent: NDArray[np.int64]
    frames_received: NDArray[np.int64]
    sent_by_kind: dict[str, int]
    lost_by_cause: dict[str, int]
    frames_dropped: int
    incidents: Sequence[Incident]
    idle_faults: Sequence[int]  # the places in `faults` of those that never struck
    history: History | None
    frames_overflowed: int = 0  # received, but dropped while the flash was busy
    reports: dict[str, dict[str, Any]] = field(default_factory=dict)  # the runner's own
    readings: Readings | None = None
    without_route: dict[int, int] = field(default_factory=dict)  # at the end, and since when
    improvised_faults: Sequence[Fault] = ()  # those that a user's processes struck
    rollout: RolloutRecord | None = None
    formation: FormationRecord | None = None


@dataclass(frozen=True)
class Baseline:
    """The same world over the same time, with no update."""

    energy_j: Floats  # of each node
    up_ns: NDArray[np.int64]  # how long each was up
    readings: Readings | None

    @classmethod
    def of(cls, world: World) -> "Baseline":
        accounts = EnergyAccounts(world.devices)
        time_ns = accounts.time_ns()
        up_ns = time_ns.sum(axis=1) - time_ns[:, TIME_STATES.index("off")]
        return cls(accounts.energy_j(time_ns).sum(axis=1), up_ns, world.runner.readings())


@dataclass(frozen=True)
class Controls:
    """What is needed to watch a campaign and to interfere with it."""

    world: World
    injector: FaultInjector
    stop_condition: StopCondition
    rollout: Rollout | None = None


def simulate(
    config: WorldConfig,
    make_runner: Callable[[World], StackRunner],
    streams: Streams,
    faults: Sequence[Fault | RandomFaults] = (),
    observer: Observer | None = None,
    expected_ns: int | None = None,
    on_progress: OnProgress = None,
    start_processes: Callable[[Controls], None] | None = None,
    rollout_config: RolloutConfig | None = None,
) -> Outcome:
    """`expected_ns`, a low guess at the campaign's length, asks for its history."""
    with collector_paused():
        world = World(config, streams, observer)
        runner = make_runner(world)
        accounts = EnergyAccounts(world.devices)
        recorder = None if expected_ns is None else EnergyRecorder(world, accounts, expected_ns)
        injector = FaultInjector(world, faults)
        stop_condition = StopCondition(world, injector, on_progress, rollout_config is None)
        rollout = None
        if rollout_config is not None:
            rollout = Rollout(world, runner, rollout_config, stop_condition)
        if observer is not None:
            observer.began(world.devices)
        world.start(runner)
        watch_memory(world.clock)
        for journey in config.journeys:
            Mule(world, journey)
        if start_processes is not None:
            start_processes(Controls(world, injector, stop_condition, rollout))
        world.clock.run()
        if start_processes is not None:
            world.clock.finish_the_instant()
        for device in world.devices:
            if device.radio.state == TX and device.radio.protocol is not None:
                world.channel.end(device.radio, False)
        if observer is not None:
            observer.ended()
        outcome = _outcome(world, injector, stop_condition, accounts, recorder)
        return outcome if rollout is None else replace(outcome, rollout=rollout.record())


def run_for(
    span_ns: int, world: World, runner: StackRunner, faults: Sequence[Fault | RandomFaults]
) -> None:
    """Let a world live for that long, whatever becomes of the image."""
    with collector_paused():
        watch_memory(world.clock)
        FaultInjector(world, faults)
        world.start(runner)
        world.clock.run_for(span_ns)


def _outcome(
    world: World,
    injector: FaultInjector,
    stop_condition: StopCondition,
    accounts: EnergyAccounts,
    recorder: EnergyRecorder | None,
) -> Outcome:
    devices, channel = world.devices, world.channel
    time_ns = accounts.time_ns()
    energy_j = accounts.energy_j(time_ns)
    left_j = np.array([device.battery.charge_j for device in devices]) - energy_j.sum(axis=1)
    # An empty battery keeps less than a nanosecond's worth.
    left_j[[device.emptied_ns is not None for device in devices]] = 0.0
    return Outcome(
        ending=stop_condition.ending,
        elapsed_ns=world.clock.now_ns,
        longest_wait_ns=(stop_condition.longest_wait_from_ns, stop_condition.longest_wait_ns),
        missed=stop_condition.missed(),
        milestones_ns=world.progress.milestones_ns,
        time_ns=time_ns,
        energy_j=energy_j,
        battery_left_j=left_j,
        held_bytes=np.array([device.flash.held_bytes for device in devices]),
        frames_sent=np.array([device.radio.frames_sent for device in devices]),
        frames_received=np.array([device.radio.frames_received for device in devices]),
        sent_by_kind=dict(sorted(channel.sent_by_kind.items())),
        lost_by_cause=channel.lost_by_cause,
        frames_dropped=channel.dropped,
        incidents=world.incidents,
        idle_faults=sorted(injector.idle),
        improvised_faults=injector.improvised,
        history=None if recorder is None else recorder.close(energy_j),
        frames_overflowed=sum(each.flash.timing.overflows for each in devices if each.flash.timing),
        reports=world.runner.reports(),
        readings=world.runner.readings(),
        without_route=world.runner.without_route(),
        formation=world.runner.formation(),
    )


@contextmanager
def collector_paused() -> Iterator[None]:
    """A world's objects all live to its end, so looking for cycles among them is wasted."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
