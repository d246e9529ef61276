"""The devices and the air between them."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from mypy_extensions import mypyc_attr

from simulator.config import WorldConfig
from simulator.hardware.device import Device
from simulator.hardware.flash_timing import FlashTiming
from simulator.hardware.progress import Progress
from simulator.hardware.radio import LISTEN, OFF, Radio
from simulator.kernel.clock import Clock, Timer
from simulator.kernel.streams import Streams
from simulator.kernel.trace import Observer
from simulator.network.formed.formation import FormationRecord
from simulator.network.management import Management
from simulator.network.readings import Readings
from simulator.phy.replay import LinkReplay


@dataclass(frozen=True, slots=True)
class Incident:
    time_ns: int
    node: int
    change: str  # as in `Observer.changed`


@mypyc_attr(allow_interpreted_subclasses=True)
class StackRunner:
    """What makes the devices act: the layers on each, or a model that stands above them all."""

    def __init__(self, world: World) -> None:
        self.world = world

    def start(self) -> None:
        """The campaign begins, with every device up."""
        for device in self.world.devices:
            self.boot(device)

    def boot(self, device: Device) -> None:
        for layer in device.layers:
            layer.boot()

    def halt(self, device: Device) -> None:
        for layer in reversed(device.layers):
            layer.halt()
        if device.up:
            device.radio.enter(OFF)

    def reconnect(self, device: Device) -> None:
        """A link from `device` has been mended."""

    def meet(self, mule: Device, node: Device, until_ns: int) -> None:
        """A mule has come within reach of `node`."""

    def notice_change(self) -> None:
        """A node or a link has failed or recovered. Only a fault adds to the world's incidents."""

    def leaves_out(self, node: int) -> bool:
        """Whether it has no route to the node."""
        return False

    def without_route(self) -> dict[int, int]:
        """As its `RouteLog` has it. Empty where nothing is routed."""
        return {}

    def formation(self) -> FormationRecord | None:
        """None unless the network forms itself."""
        return None

    def readings(self) -> Readings | None:
        """None unless the sensors send any."""
        return None

    def management(self) -> Management:
        """For a roll-out, which asks once, before the start."""
        raise NotImplementedError

    def has_plans(self) -> bool:
        """Whether anything more will be sent."""
        return False

    def can_stall(self) -> bool:
        """False for one that runs to a fixed schedule, which has long waits but also an end."""
        return True

    def lingers(self) -> bool:
        """Whether nodes that can no longer be updated still spend their energy on the update."""
        return False

    def why_missed(self, device: Device) -> str | None:
        """For a device that is up, a reason of the protocol's own, if it has one."""
        return None

    def reports(self) -> dict[str, dict[str, Any]]:
        """Its own figures at the end, each group under its key of the result."""
        return {}


class World:
    def __init__(
        self, config: WorldConfig, streams: Streams, observer: Observer | None = None
    ) -> None:
        self.config = config
        self.streams = streams
        self.observer = observer
        self.clock = Clock(len(config.powers))
        self.runner = StackRunner(self)
        self.incidents: list[Incident] = []
        self.on_change: Callable[[int, str], None] | None = None  # told of each incident
        self.restarting: set[int] = set()  # the nodes that are down to install
        self.lasting_harm = 0  # counts what may have put a node beyond reach
        self.progress = Progress(self.clock, len(config.powers), len(config.image), observer)
        self.devices = self._build_devices()
        self.channel = config.channel(
            self.clock, streams.scalars("channel"), config.burst_ns, observer, config.receiver
        )
        links = self.channel.connect([device.radio for device in self.devices], config.links)
        self.replay: LinkReplay | None = None
        if config.link_changes is not None:
            self.replay = LinkReplay(self.channel, links, config.link_changes, self._links_changed)

    def start(self, runner: StackRunner) -> None:
        self.runner = runner
        # One timer stands in for all the batteries until the first of them could be low.
        batteries = [device.battery for device in self.devices]
        safe_ns = min(battery.safe_ns(battery.charge_j) for battery in batteries)
        Timer(self.clock, self._watch_batteries, urgent=True).start(safe_ns)
        runner.start()

    def take_down(self, device: Device, for_good: bool) -> None:
        device.outages += 1
        if for_good:
            device.gone = True
            self.lasting_harm += 1
        if device.outages == 1:
            self.runner.halt(device)

    def bring_up(self, device: Device, change: str = "reboot") -> None:
        device.outages -= 1
        if not device.outages:
            device.radio.enter(LISTEN)
            self.note(device.radio.index, change)
            self.runner.boot(device)
        elif not self.is_faulty(device):  # a fault has ended, but its install has not
            self.note(device.radio.index, change)

    def is_faulty(self, device: Device) -> bool:
        """Whether it is down for any other cause than an install."""
        return device.outages > int(device.radio.index in self.restarting)

    def shut_down(self, device: Device, change: str) -> None:
        """For its bootloader to work."""
        self.restarting.add(device.radio.index)
        self.note(device.radio.index, change)
        self.take_down(device, for_good=False)

    def start_up(self, device: Device, change: str) -> None:
        if self.is_faulty(device):
            self.note(device.radio.index, change)
        self.restarting.remove(device.radio.index)
        self.bring_up(device, change)

    def note(self, node: int, change: str) -> None:
        self.incidents.append(Incident(self.clock.now_ns, node, change))
        self.runner.notice_change()
        if self.observer is not None:
            self.observer.changed(self.clock.now_ns, node, change)
        if self.on_change is not None:
            self.on_change(node, change)

    def _links_changed(self, for_good: bool) -> None:
        if for_good:
            self.lasting_harm += 1
        self.runner.notice_change()

    def _watch_batteries(self) -> None:
        for device in self.devices:
            if not device.on_mains and not device.gone:
                device.battery.watch()

    def _run_out(self, device: Device) -> None:
        if device.emptied_ns is None:
            device.emptied_ns = self.clock.now_ns
            self.take_down(device, for_good=True)
            self.note(device.radio.index, "battery_empty")

    def _build_devices(self) -> list[Device]:
        config = self.config
        sources = set(config.sources)
        mains = sources.union(config.mains)
        shares = config.charge_shares
        run_out = self._run_out
        devices = []
        for index, power in enumerate(config.powers):
            charge_j = config.capacity_j * (1.0 if shares is None else float(shares[index]))
            device = Device(
                Radio(index, self.clock),
                power,
                math.inf if index in mains else charge_j,
                config.image,
                index in sources,
                self.progress,
                run_out,
            )
            if not (device.is_source or config.flash.instant):
                device.flash.timing = FlashTiming(config.flash, self.clock, len(config.image))
            if config.clock_stretches is not None:
                device.clock_stretch = float(config.clock_stretches[index])
            devices.append(device)
        for root in config.roots:
            devices[root].is_root = True
        return devices
