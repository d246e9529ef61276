"""The devices and the air between them."""

import math
from dataclasses import dataclass
from itertools import groupby

from mypy_extensions import mypyc_attr

from simulator.config import WorldConfig
from simulator.hardware.device import Device
from simulator.hardware.flash_timing import FlashTiming
from simulator.hardware.progress import Progress
from simulator.hardware.radio import LISTEN, OFF, Link, Radio
from simulator.kernel.clock import Clock, Timer
from simulator.kernel.streams import Streams
from simulator.kernel.trace import Observer
from simulator.network.readings import Readings
from simulator.phy.channel import Channel
from simulator.phy.sinr import SinrChannel


@dataclass(frozen=True, slots=True)
class Incident:
    time_ns: int
    node: int
    change: str  # as in `Observer.changed`


@mypyc_attr(allow_interpreted_subclasses=True)
class StackRunner:
    """Makes the devices act: a protocol on each, or a model that stands above them all."""

    def start(self) -> None:
        """The campaign begins, with every device up."""

    def boot(self, device: Device) -> None:
        """`device` is up again."""

    def halt(self, device: Device) -> None:
        """`device` goes down: switch its radio off."""
        device.radio.enter(OFF)

    def reconnect(self, device: Device) -> None:
        """A link from `device` has been mended."""

    def meet(self, mule: Device, node: Device, until_ns: int) -> None:
        """A mule has come within reach of `node`."""

    def notice_change(self) -> None:
        """A node or a link has failed or recovered."""

    def leaves_out(self, node: int) -> bool:
        """Whether it has no route to the node."""
        return False

    def readings(self) -> Readings | None:
        """None unless the sensors send any."""
        return None

    def has_plans(self) -> bool:
        """Whether anything more will be sent."""
        return False

    def can_stall(self) -> bool:
        """False for one that runs to a fixed schedule, which has long waits but also an end."""
        return True

    def why_missed(self, device: Device) -> str | None:
        """For a device that is up, a reason of the protocol's own, if it has one."""
        return None

    def report(self) -> object:
        """What else the protocol has to tell at the end."""
        return None


class World:
    def __init__(
        self, config: WorldConfig, streams: Streams, observer: Observer | None = None
    ) -> None:
        self.config = config
        self.streams = streams
        self.observer = observer
        self.clock = Clock(len(config.powers))
        self.runner = StackRunner()
        self.incidents: list[Incident] = []
        self.lasting_harm = 0  # counts what may have put a node beyond reach
        self.progress = Progress(self.clock, len(config.powers), len(config.image), observer)
        self.devices = self._build_devices()
        self.channel = self._build_channel()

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

    def note(self, node: int, change: str) -> None:
        self.incidents.append(Incident(self.clock.now_ns, node, change))
        self.runner.notice_change()
        if self.observer is not None:
            self.observer.changed(self.clock.now_ns, node, change)

    def _watch_batteries(self) -> None:
        for device in self.devices:
            if not device.is_station and not device.gone:
                device.battery.watch()

    def _run_out(self, device: Device) -> None:
        if device.emptied_ns is None:
            device.emptied_ns = self.clock.now_ns
            self.take_down(device, for_good=True)
            self.note(device.radio.index, "battery_empty")

    def _build_devices(self) -> list[Device]:
        config = self.config
        stations = set(config.stations)
        shares = config.charge_shares
        run_out = self._run_out
        devices = []
        for index, power in enumerate(config.powers):
            is_station = index in stations
            charge_j = config.capacity_j * (1.0 if shares is None else float(shares[index]))
            device = Device(
                Radio(index, self.clock),
                power,
                math.inf if is_station else charge_j,
                config.image,
                is_station,
                self.progress,
                run_out,
            )
            if not (is_station or config.flash.instant):
                device.flash.timing = FlashTiming(config.flash, self.clock, len(config.image))
            if config.clock_stretches is not None:
                device.clock_stretch = float(config.clock_stretches[index])
            devices.append(device)
        return devices

    def _build_channel(self) -> Channel:
        config, table = self.config, self.config.links
        radios = [device.radio for device in self.devices]
        rows = zip(
            table.senders.tolist(), table.receivers.tolist(), table.loss.tolist(), strict=True
        )
        links = [Link(radios[sender], radios[receiver], loss) for sender, receiver, loss in rows]
        by_sender = sorted(links, key=lambda link: link.sender.index)
        for sender, outgoing in groupby(by_sender, key=lambda link: link.sender):
            sender.all_links = sender.links = tuple(outgoing)

        chance = self.streams.scalars("channel")
        if config.receiver is None or table.power_dbm is None:
            return Channel(self.clock, chance, config.burst_ns, self.observer)
        channel = SinrChannel(self.clock, chance, config.burst_ns, self.observer, config.receiver)
        for link, power_dbm in zip(links, table.power_dbm.tolist(), strict=True):
            channel.tune(link, power_dbm)
        return channel
